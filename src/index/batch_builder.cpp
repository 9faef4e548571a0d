#include "index/batch_builder.hpp"

#include "cells/names.hpp"
#include "table/payload.hpp"

namespace rangefold {

namespace {

constexpr std::size_t batch_rows = 1024;
constexpr std::size_t batch_cells = 1 << 16;
constexpr std::size_t batch_payload_bytes = 1 << 20;

/// `rows` ascend, so if there are as many as the leaf has, they are all of them.
template <class Number>
void append_decoded(const RowLeaf& leaf, unsigned word, std::span<const std::uint16_t> rows,
                    Numbers<Number>& into) {
  const PackedColumn column = leaf.packed().column(word);
  constexpr bool is_float = std::is_floating_point_v<Number>;
  Number* next = into.extend(rows.size());
  rows.size() == leaf.rows() ? column.decode(is_float, next) : column.decode(rows, next);
}

}  // namespace

BatchBuilder::BatchBuilder(const Table& table, Texts texts,
                           const std::optional<std::vector<std::string>>& names)
    : table_(table), coded_texts_(std::move(texts)) {
  const Schema& schema = table.schema();
  const std::size_t count = names ? names->size() : schema.columns().size();
  columns_.reserve(count);
  outputs_.reserve(count);
  std::size_t fields = 0;
  for (std::size_t at = 0; at < count; ++at) {
    if (names && cells::fold_name((*names)[at]) == id_name &&
        ((*names)[at] == id_name || !schema.find_column((*names)[at]))) {
      const Type type = schema.has_text_id() ? Type::text : Type::integer;
      columns_.push_back({std::string(id_name), type});
      outputs_.push_back({{.type = type, .is_id = true, .dictionary = table.id_dictionary()}});
      continue;
    }
    const std::size_t column = names ? schema.column_index((*names)[at]) : at;
    columns_.push_back(schema.columns()[column]);
    outputs_.push_back({table.slots()[column]});
    if (const std::optional<unsigned> field = table.slots()[column].payload_field) {
      payload_outputs_.push_back(at);
      fields = std::max<std::size_t>(fields, *field + 1);
    }
  }
  for (const ColumnSlot& slot : table.slots()) {
    if (slot.payload_field && *slot.payload_field < fields)
      field_is_number_.push_back(slot.type != Type::text);
  }
  batch_.columns.resize(count);
}

bool BatchBuilder::is_full() const {
  return size() >= batch_rows || size() * outputs_.size() >= batch_cells ||
         payload_bytes_ >= batch_payload_bytes;
}

void BatchBuilder::clear() {
  ids_.clear();
  distances_.clear();
  for (Output& output : outputs_) {
    output.integers.clear();
    output.floats.clear();
    output.texts.clear();
    output.blank.clear();
  }
  // Blocks are reused, but one that a huge row made huge is not kept.
  if (payload_bytes_ > 2 * batch_payload_bytes) payloads_.clear();
  payloads_used_ = payload_bytes_ = 0;
  last_payload_leaf_ = nullptr;
}

void BatchBuilder::add(const RowLeaf& leaf, std::span<const std::uint16_t> rows) {
  append_decoded(leaf, table_.shape().id_word(), rows, ids_);
  for (Output& output : outputs_) {
    if (output.slot.dictionary) {
      add_coded_texts(leaf, rows, output);
    } else if (!output.slot.payload_field && !output.slot.is_id) {
      add_words(leaf, rows, output);
    }
  }
  if (needs_payloads()) add_payloads(leaf, rows);
}

void BatchBuilder::add_words(const RowLeaf& leaf, std::span<const std::uint16_t> rows, Output& output) const {
  const RowShape& shape = table_.shape();
  const ColumnSlot& slot = output.slot;
  const unsigned word = slot.key ? *slot.key : shape.value_word(*slot.value);
  if (slot.type == Type::floating) {
    append_decoded(leaf, word, rows, output.floats);
  } else {
    append_decoded(leaf, word, rows, output.integers);
  }
  if (slot.key && !shape.is_optional_number(*slot.key)) return;
  if (slot.key) {
    const PackedColumn words = leaf.packed().column(word);
    std::uint8_t* blank = output.blank.extend(rows.size());
    for (std::size_t at = 0; at < rows.size(); ++at) {
      const bool is_missing =
          words[rows[at]] == missing_number &&
          (!shape.greatest_key || (leaf.packed().column(*shape.greatest_key)[rows[at]] >> word & 1) == 0);
      blank[at] = is_missing ? 1 : 0;
      if (!is_missing) continue;
      slot.type == Type::floating ? output.floats.zero_from_end(rows.size() - at)
                                  : output.integers.zero_from_end(rows.size() - at);
    }
    return;
  }
  const PackedColumn missing = leaf.packed().column(shape.missing_word());
  std::uint8_t* blank = output.blank.extend(rows.size());
  for (const unsigned row : rows) *blank++ = missing[row] >> *slot.value & 1;
}

void BatchBuilder::add_coded_texts(const RowLeaf& leaf, std::span<const std::uint16_t> rows, Output& output) {
  const unsigned dictionary = *output.slot.dictionary;
  const PackedColumn codes = leaf.packed().column(table_.coded_columns()[dictionary].word);
  std::uint8_t* blank = output.blank.extend(rows.size());
  for (const unsigned row : rows)
    *blank++ = output.texts.emplace_back(coded_texts_.of(dictionary, codes[row])).empty() ? 1 : 0;
}

void BatchBuilder::add_payloads(const RowLeaf& leaf, std::span<const std::uint16_t> rows) {
  if (leaf.packed().bytes() != last_payload_leaf_) {
    if (payloads_used_ == payloads_.size()) payloads_.push_back(std::make_unique<LeafPayloads>());
    leaf.read_payload(*payloads_[payloads_used_]);
    payload_bytes_ += payloads_[payloads_used_++]->bytes();
    last_payload_leaf_ = leaf.packed().bytes();
  }
  std::vector<PayloadField> fields(field_is_number_.size());
  for (const unsigned row : rows) {
    std::span<const std::byte> payload = (*payloads_[payloads_used_ - 1])[row];
    for (std::size_t field = 0; field < fields.size(); ++field)
      fields[field] = take_field(payload, field_is_number_[field]);
    for (const std::size_t at : payload_outputs_) {
      Output& output = outputs_[at];
      const PayloadField field = fields[*output.slot.payload_field];
      *output.blank.extend(1) = field ? 0 : 1;
      if (output.slot.type == Type::text) {
        output.texts.emplace_back(field ? reinterpret_cast<const char*>(field->data()) : "",
                                  field ? field->size() : 0);
      } else if (output.slot.type == Type::floating) {
        *output.floats.extend(1) = field ? load<double>(field->data()) : 0;
      } else {
        *output.integers.extend(1) = field ? load<std::int64_t>(field->data()) : 0;
      }
    }
  }
}

const RowBatch& BatchBuilder::batch() {
  batch_.ids = ids_.all();
  batch_.distances = distances_;
  for (std::size_t at = 0; at < outputs_.size(); ++at) {
    const Output& output = outputs_[at];
    const std::span<const std::uint8_t> blank = output.blank.all();
    const bool has_blanks = std::ranges::find(blank, 1) != blank.end();
    batch_.columns[at] = {&columns_[at],
                          output.slot.is_id && !output.slot.dictionary ? ids_.all() : output.integers.all(),
                          output.floats.all(), output.texts, blank.first(has_blanks ? size() : 0)};
  }
  return batch_;
}

}  // namespace rangefold
