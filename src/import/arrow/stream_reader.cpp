#include "import/arrow/stream_reader.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <numeric>

#include "cells/names.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

bool have_same_types(const ArrowSchema& left, const ArrowSchema& right) {
  const auto same = [](const ArrowSchema* one, const ArrowSchema* other) {
    return have_same_types(*one, *other);
  };
  return std::string_view(left.format) == right.format &&
         std::ranges::equal(std::span(left.children, left.n_children),
                            std::span(right.children, right.n_children), same);
}

StreamReader::StreamReader(ArrowArrayStream& stream) : stream_(stream) {
  if (stream_->release == nullptr) throw Error(ErrorCode::misuse, "the Arrow stream has been read already");
  require_success(stream_->get_schema(stream_.get(), schema_.get()));
  if (std::string_view(schema_->format) != "+s")
    throw Error(ErrorCode::invalid_argument, "the Arrow stream holds one column, and not a table");

  auto columns = std::make_shared<std::vector<ArrayReader>>();
  for (const ArrowSchema* child : std::span(schema_->children, schema_->n_children)) {
    fields_.push_back(columns->emplace_back(*child).field());
    cells::require_short_name(fields_.back().name);
  }
  columns_ = std::move(columns);
  children_ = schema_->n_children;
  places_.resize(fields_.size());
  std::iota(places_.begin(), places_.end(), 0);
}

void StreamReader::narrow(ArrowArrayStream& stream, const std::vector<int>& columns) {
  std::swap(*stream_.get(), stream);
  arrow::Owned<ArrowSchema> schema;
  require_success(stream_->get_schema(stream_.get(), schema.get()));
  children_ = std::ssize(columns);
  for (std::size_t place = 0; place < columns.size(); ++place) {
    places_[columns[place]] = place;
    if (schema->n_children != children_ ||
        !have_same_types(*schema->children[place], *schema_->children[columns[place]]))
      throw Error(ErrorCode::io, "it changed while it was read");
  }
}

void StreamReader::require_success(int code) {
  if (code == 0) return;
  const char* given = stream_->get_last_error(stream_.get());
  const std::string_view message = given != nullptr ? given : std::strerror(code);
  const std::string cause = printable(message.substr(0, std::min<std::size_t>(message.find('\n'), 400)));
  if (code == ENOMEM) throw Error(ErrorCode::bad_input, cause + "; raise " + mention("memory"));
  throw Error(ErrorCode::bad_input, "Arrow cannot read it: " + cause);
}

std::shared_ptr<StreamReader::Array> StreamReader::next_array() {
  if (has_ended_) return nullptr;
  auto owner = std::make_shared<Array>();
  require_success(stream_->get_next(stream_.get(), owner->get()));
  const ArrowArray& array = *owner->get();
  has_ended_ = array.release == nullptr;
  if (has_ended_) return nullptr;
  const auto is_long_enough = [&](const ArrowArray* child) {
    return child->length >= array.offset + array.length;
  };
  if (array.n_children != children_ ||
      !std::ranges::all_of(std::span(array.children, array.n_children), is_long_enough))
    throw Error(ErrorCode::bad_input, "a batch of the Arrow stream does not match its schema");
  return owner;
}

bool StreamReader::next(Batch& batch, std::size_t max_rows, const std::vector<bool>& is_wanted,
                        const Context& context, std::uint64_t first_line) {
  while (!array_ || rows_done_ == array_->get()->length) {
    array_.reset();
    array_ = next_array();
    rows_done_ = 0;
    if (!array_) return false;
  }
  const ArrowArray& array = *array_->get();
  const std::int64_t first = array.offset + rows_done_;
  std::vector<std::size_t> expanding;
  std::vector<std::size_t> plain;
  for (std::size_t column = 0; column < fields_.size(); ++column) {
    if (is_wanted[column]) ((*columns_)[column].expands() ? expanding : plain).push_back(column);
  }
  max_rows = std::min({max_rows, static_cast<std::size_t>(array.length - rows_done_),
                       1 + context.batch_cells / (1 + expanding.size() + plain.size())});

  // What may take any amount of text is read here, so that the batch can end when it has enough.
  batch.columns.resize(fields_.size());
  std::size_t rows = expanding.empty() ? max_rows : 0;
  for (; rows < max_rows && batch.texts.size_bytes() < context.batch_text_bytes; ++rows) {
    for (const std::size_t column : expanding) {
      batch.columns[column].push_back((*columns_)[column].read(*array.children[places_[column]],
                                                               first + std::int64_t(rows), batch.texts));
    }
  }
  batch.lines.resize(rows);
  std::iota(batch.lines.begin(), batch.lines.end(), first_line + rows_read_);
  batch.owner = array_;
  batch.decode = [&array, columns = columns_, places = places_, plain, first](Batch& self) {
    for (const std::size_t column : plain) {
      self.columns[column].resize(self.size());
      (*columns)[column].read(*array.children[places[column]], first, self.columns[column], self.texts);
    }
    for (std::size_t row = 0; array.null_count != 0 && row < self.size(); ++row) {
      if (!is_null(array, first - array.offset + std::int64_t(row))) continue;
      for (std::vector<RawCell>& cells : self.columns) {
        if (!cells.empty()) cells[row] = {};
      }
    }
  };
  rows_done_ += static_cast<std::int64_t>(rows);
  rows_read_ += rows;
  return true;
}

}  // namespace rangefold::import
