#include "import/arrow/array_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <ranges>

#include "arrow/owned.hpp"
#include "arrow/spelling.hpp"
#include "cells/characters.hpp"
#include "cells/number.hpp"
#include "import/bytes/limits.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

using arrow::Addressing;
using arrow::DataType;

template <class T>
T element(const ArrowArray& array, std::int64_t position, int buffer = 1) {
  T value;
  std::memcpy(&value, static_cast<const char*>(array.buffers[buffer]) + position * sizeof(T), sizeof(T));
  return value;
}

Int128 integer_at(const DataType& type, const ArrowArray& array, std::int64_t position, int buffer = 1) {
  const bool is_signed = type.kind != arrow::Kind::unsigned_integer;
  const auto read = [&]<class Signed>(Signed) {
    const auto number = element<Signed>(array, position, buffer);
    return is_signed ? Int128{number} : Int128{static_cast<std::make_unsigned_t<Signed>>(number)};
  };
  switch (type.width_bytes) {
    case 1:
      return read(std::int8_t{});
    case 2:
      return read(std::int16_t{});
    case 4:
      return read(std::int32_t{});
    case 8:
      return read(std::int64_t{});
    default:
      return element<Int128>(array, position, buffer);
  }
}

/// No more than tells that it is past the limit for a row.
std::string_view bytes_at(const DataType& type, const ArrowArray& array, std::int64_t position) {
  const auto buffer = [&](std::int64_t number) { return static_cast<const char*>(array.buffers[number]); };
  const auto clipped = [](const char* begin, Int128 size) {
    return size == 0 ? std::string_view("")
                     : std::string_view(
                           begin, static_cast<std::size_t>(std::min<Int128>(size, max_typed_row_bytes + 1)));
  };
  if (type.addressing == Addressing::fixed)
    return clipped(buffer(1) + position * type.width_bytes, type.width_bytes);
  if (type.addressing == Addressing::offsets) {
    const Int128 begin = integer_at(type, array, position);
    return clipped(buffer(2) + begin, integer_at(type, array, position + 1) - begin);
  }
  const auto view = element<arrow::View>(array, position);
  return clipped(view.length <= arrow::View::max_inline_bytes
                     ? buffer(1) + position * sizeof(view) + sizeof(view.length)
                     : buffer(2 + view.buffer) + view.offset,
                 view.length);
}

float from_half(std::uint16_t bits) {
  const int exponent = bits >> 10 & 0x1F;
  const auto fraction = static_cast<float>(bits & 0x3FF);
  const float magnitude = exponent == 0x1F ? (fraction == 0 ? INFINITY : NAN)
                          : exponent == 0  ? std::ldexp(fraction, -24)
                                           : std::ldexp(fraction + 1024, exponent - 25);
  return bits >> 15 != 0 ? -magnitude : magnitude;
}

bool fits_64_bits(Int128 number) {
  return number == static_cast<std::int64_t>(number);
}

RawCell time_of(std::optional<Int128> nanoseconds, std::string& scratch) {
  if (nanoseconds && fits_64_bits(*nanoseconds) && static_cast<std::int64_t>(*nanoseconds) % 1000 != 0) {
    arrow::append_nanoseconds(scratch, static_cast<std::int64_t>(*nanoseconds));
    return RawCell::of(scratch, RawCell::Kind::exact);
  }
  if (!nanoseconds) return RawCell::of("a time too far from 1970", RawCell::Kind::exact);
  if (!fits_64_bits(*nanoseconds / 1000)) {
    arrow::append_decimal(scratch, *nanoseconds / 1'000'000'000, 0);
    return RawCell::of(scratch += " s, too far from 1970", RawCell::Kind::exact);
  }
  return RawCell::of(static_cast<std::int64_t>(*nanoseconds / 1000), RawCell::Kind::time);
}

/// The value of one key of a field's metadata; empty if it has none.
std::string_view metadata_of(const ArrowSchema& schema, std::string_view key) {
  const char* next = schema.metadata;
  const auto take_size = [&] {
    std::int32_t size = 0;
    std::memcpy(&size, std::exchange(next, next + sizeof size), sizeof size);
    return size;
  };
  const auto take_text = [&] {
    const auto size = static_cast<std::size_t>(take_size());
    return std::string_view(std::exchange(next, next + size), size);
  };
  for (std::int32_t pairs = next == nullptr ? 0 : take_size(); pairs > 0; --pairs) {
    const std::string_view found = take_text();
    const std::string_view value = take_text();
    if (found == key) return value;
  }
  return {};
}

/// From `{"freq": "M"}`.
std::string_view frequency_in(std::string_view json) {
  json = json.substr(std::min(json.find(':'), json.size()));
  cells::take_while(json, [](char byte) { return byte != '"'; });
  cells::take(json, "\"");
  return json.substr(0, json.find('"'));
}

void append_json_text(std::string& out, std::string_view text) {
  out += '"';
  for (const char byte : text) {
    if (const std::size_t known = std::string_view("\"\\\n\r\t").find(byte);
        known != std::string_view::npos) {
      out.append({'\\', "\"\\nrt"[known]});
    } else if (cells::is_ascii(byte) && static_cast<unsigned char>(byte) < ' ') {
      out += fmt::format("\\u{:04x}", int{byte});
    } else {
      out += byte;
    }
  }
  out += '"';
}

}  // namespace

ArrayReader::ArrayReader(const ArrowSchema& schema, int depth)
    : name_(schema.name != nullptr ? schema.name : ""), format_(schema.format) {
  if (depth > max_nesting)
    throw Error(ErrorCode::bad_input,
                fmt::format("a column is nested past the limit of {} levels", max_nesting));
  for (const ArrowSchema* child : std::span(schema.children, schema.n_children))
    children_.emplace_back(*child, depth + 1);
  if (schema.dictionary != nullptr) children_.emplace_back(*schema.dictionary, depth + 1);

  const std::optional<DataType> type = DataType::parse(format_);
  if (!type) {
    parse_nested(format_);
    return;
  }
  type_ = *type;
  shape_ = schema.dictionary != nullptr ? Shape::dictionary : Shape::plain;
  if (shape_ == Shape::plain && metadata_of(schema, "ARROW:extension:name") == "pandas.period") {
    period_ = PeriodUnit::named(frequency_in(metadata_of(schema, "ARROW:extension:metadata")));
    if (!period_ || format_ != "l") shape_ = Shape::unknown;
  }
}

void ArrayReader::parse_nested(std::string_view format) {
  type_ = *DataType::parse(format.ends_with('L') ? "l" : "i");
  if (format == "+s") shape_ = Shape::structure;
  if (format == "+r" && children_.size() == 2) shape_ = Shape::run_end_encoded;
  if (const bool is_dense = format.starts_with("+ud:"); is_dense || format.starts_with("+us:")) {
    for (format.remove_prefix(4); !format.empty(); cells::take(format, ",")) {
      type_codes_.push_back(cells::parse_integer(cells::take_while(format, [](char byte) {
                              return byte != ',';
                            })).value_or(-1));
    }
    if (type_codes_.size() == children_.size()) shape_ = is_dense ? Shape::dense_union : Shape::sparse_union;
  }
  if (children_.size() != 1) return;
  if (format == "+l" || format == "+L") shape_ = Shape::list;
  if (format == "+vl" || format == "+vL") shape_ = Shape::list_view;
  if (format == "+m" && children_.front().children_.size() == 2) shape_ = Shape::map;
  if (cells::take(format, "+w:")) {
    list_size_ = cells::parse_integer(format).value_or(0);
    shape_ = Shape::fixed_list;
  }
}

const ArrayReader& ArrayReader::of_cells() const {
  return shape_ == Shape::dictionary || shape_ == Shape::run_end_encoded ? children_.back().of_cells()
                                                                         : *this;
}

bool ArrayReader::is_readable() const {
  return shape_ != Shape::unknown && std::ranges::all_of(children_, &ArrayReader::is_readable);
}

bool ArrayReader::expands() const {
  return of_cells().shape_ != Shape::plain || of_cells().type_.kind == arrow::Kind::binary;
}

Field ArrayReader::field() const {
  const ArrayReader& cells = of_cells();
  if (!is_readable()) return {.name = name_, .annotation = format_, .is_unreadable = true};
  if (cells.shape_ != Shape::plain) return {.name = name_, .is_nested = true};

  DataType type = cells.period_ ? *DataType::parse("tsu:") : cells.type_;
  if (shape_ == Shape::dictionary && type.kind == arrow::Kind::text) type.index_format = format_;
  return {.name = name_,
          .type = type.natural_type(),
          .kept_type = type.lossless_type(),
          .annotation = type.annotation(),
          .is_void = type.kind == arrow::Kind::null,
          .has_local_times =
              type.kind == arrow::Kind::time && (type.format.ends_with(':') || type.format.starts_with("td")),
          .note = {.tick_nanoseconds = type.tick_nanoseconds}};
}

std::optional<ArrayReader::Found> ArrayReader::find(const ArrowArray& array, std::int64_t row) const {
  const std::int64_t position = array.offset + row;
  if (shape_ == Shape::run_end_encoded) {
    const ArrowArray& ends = *array.children[0];
    const std::int64_t entry = *std::ranges::partition_point(
        std::views::iota(std::int64_t{0}, ends.length),
        [&](std::int64_t at) { return integer_at(children_[0].type_, ends, ends.offset + at) <= position; });
    return children_[1].find(*array.children[1], entry);
  }
  if (shape_ == Shape::dense_union || shape_ == Shape::sparse_union) {
    const auto child =
        std::ranges::find(type_codes_, element<std::int8_t>(array, position, 0)) - type_codes_.begin();
    return children_.at(child).find(*array.children[child], shape_ == Shape::dense_union
                                                                ? element<std::int32_t>(array, position)
                                                                : position);
  }
  if ((shape_ == Shape::plain && type_.kind == arrow::Kind::null) || is_null(array, row)) return {};
  if (shape_ != Shape::dictionary) return Found{this, &array, row};

  const Int128 entry = integer_at(type_, array, position);
  if (entry < 0 || entry >= array.dictionary->length)
    throw Error(ErrorCode::bad_input,
                fmt::format("column {}: an index lies outside its dictionary", excerpt(name_)));
  return children_.back().find(*array.dictionary, static_cast<std::int64_t>(entry));
}

RawCell ArrayReader::read_plain(const ArrowArray& array, std::int64_t position, std::string& scratch) const {
  switch (type_.kind) {
    case arrow::Kind::boolean:
      return RawCell::of(std::int64_t{element<std::uint8_t>(array, position / 8) >> (position % 8) & 1},
                         RawCell::Kind::boolean);
    case arrow::Kind::floating:
      if (type_.width_bytes == sizeof(double)) return RawCell::of(element<double>(array, position));
      return RawCell::of(arrow::widened(type_.width_bytes == sizeof(float)
                                            ? element<float>(array, position)
                                            : from_half(element<std::uint16_t>(array, position))));
    case arrow::Kind::text:
      return RawCell::of(bytes_at(type_, array, position));
    case arrow::Kind::binary:
      arrow::append_hexadecimal(scratch, bytes_at(type_, array, position));
      return RawCell::of(scratch);
    default:
      break;
  }
  if (type_.width_bytes > sizeof(Int128)) {
    arrow::append_decimal(scratch, element<std::array<std::uint64_t, 4>>(array, position), type_.scale);
    return RawCell::of(scratch, RawCell::Kind::exact);
  }
  const Int128 units = integer_at(type_, array, position);
  if (period_) return time_of(period_->start_of(static_cast<std::int64_t>(units)), scratch);
  if (type_.kind == arrow::Kind::time) {
    if (const Int128 microseconds = units * type_.tick_microseconds;
        type_.tick_microseconds != 0 && fits_64_bits(microseconds))
      return RawCell::of(static_cast<std::int64_t>(microseconds), RawCell::Kind::time);
    if (type_.tick_microseconds == 0) return time_of(units, scratch);
    // DuckDB writes its infinite dates as the ends of the type.
    if (type_.width_bytes == 4 && (units == INT32_MAX || units == -INT32_MAX))
      return RawCell::of(units < 0 ? "-infinity" : "infinity", RawCell::Kind::exact);
    return time_of(units * type_.tick_microseconds * 1000, scratch);
  }
  if (type_.scale == 0 && fits_64_bits(units)) return RawCell::of(static_cast<std::int64_t>(units));
  arrow::append_decimal(scratch, units, type_.scale);
  return RawCell::of(scratch, RawCell::Kind::exact);
}

RawCell ArrayReader::read(const ArrowArray& array, std::int64_t row, TextArena& texts) const {
  const std::optional<Found> found = find(array, row);
  if (!found) return {};
  std::string made;
  if (of_cells().shape_ != Shape::plain) {
    found->reader->append_json(made, *found->array, found->row);
    return RawCell::of(texts.keep(made));
  }
  const RawCell cell = found->reader->read_plain(*found->array, found->array->offset + found->row, made);
  return cell.text().data() == made.data() ? RawCell::of(texts.keep(made), cell.kind) : cell;
}

void ArrayReader::read(const ArrowArray& array, std::int64_t first_row, std::span<RawCell> cells,
                       TextArena& texts) const {
  const auto read_each = [&](const auto& cell_at) {
    for (std::int64_t row = first_row; RawCell& cell : cells) cell = cell_at(row++);
  };
  const auto read_words = [&]<class Word>(Word) {
    read_each([&](std::int64_t row) {
      return is_null(array, row) ? RawCell{} : RawCell::of(element<Word>(array, array.offset + row));
    });
  };
  if (format_ == "g") return read_words(double{});
  if (format_ == "l" && shape_ == Shape::plain && !period_) return read_words(std::int64_t{});
  read_each([&](std::int64_t row) { return read(array, row, texts); });
}

ArrayReader::Range ArrayReader::items_of(const ArrowArray& array, std::int64_t position) const {
  if (shape_ == Shape::fixed_list) return {position * list_size_, (position + 1) * list_size_};
  const Int128 begin = integer_at(type_, array, position);
  const Int128 end = shape_ == Shape::list_view ? begin + integer_at(type_, array, position, 2)
                                                : integer_at(type_, array, position + 1);
  return {static_cast<std::int64_t>(begin), static_cast<std::int64_t>(end)};
}

void ArrayReader::append_json(std::string& out, const ArrowArray& array, std::int64_t row) const {
  const std::optional<Found> found = find(array, row);
  if (!found) {
    out += "null";
    return;
  }
  const ArrayReader& reader = *found->reader;
  const std::int64_t position = found->array->offset + found->row;
  if (reader.shape_ != Shape::plain) return reader.append_nested(out, *found->array, position);

  std::string made;
  std::string spelled;
  const RawCell cell = reader.read_plain(*found->array, position, made);
  const std::string_view text = text_of(cell, spelled);
  const bool is_time = reader.period_ || reader.type_.kind == arrow::Kind::time;
  // JSON has no infinity and no NaN.
  if (is_time || cell.kind == RawCell::Kind::text ||
      (cell.kind == RawCell::Kind::floating && !std::isfinite(cell.number))) {
    append_json_text(out, text);
  } else {
    out += text;
  }
}

void ArrayReader::append_nested(std::string& out, const ArrowArray& array, std::int64_t position) const {
  const bool is_object = shape_ == Shape::structure || shape_ == Shape::map;
  const Range items =
      shape_ == Shape::structure ? Range{0, std::ssize(children_)} : items_of(array, position);
  out += is_object ? '{' : '[';
  for (std::int64_t item = items.begin; item < items.end && out.size() <= max_typed_row_bytes; ++item) {
    if (item != items.begin) out += ',';
    if (shape_ == Shape::structure) {
      append_json_text(out, children_[item].name_);
      children_[item].append_json(out += ':', *array.children[item], position);
    } else if (shape_ == Shape::map) {
      const ArrowArray& entries = *array.children[0];
      std::string key;
      children_[0].children_[0].append_json(key, *entries.children[0], entries.offset + item);
      key.starts_with('"') ? static_cast<void>(out += key) : append_json_text(out, key);
      children_[0].children_[1].append_json(out += ':', *entries.children[1], entries.offset + item);
    } else {
      children_[0].append_json(out, *array.children[0], item);
    }
  }
  out += is_object ? '}' : ']';
}

}  // namespace rangefold::import
