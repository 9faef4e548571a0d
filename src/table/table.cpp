#include "table/table.hpp"

#include <fmt/format.h>

#include "table/layout.hpp"
#include "table/lookup.hpp"

namespace rangefold {

Table::Table(std::shared_ptr<const Schema> schema, const Layout& layout, unsigned version)
    : schema_(std::move(schema)) {
  if (schema_->keys().empty()) throw Error(ErrorCode::invalid_argument, "an index needs at least one key");
  const auto& columns = schema_->columns();
  const auto named_id = std::ranges::find(columns, id_name, &Column::name);
  if (named_id != columns.end() &&
      schema_->id_column() != static_cast<std::size_t>(named_id - columns.begin())) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("'{}' always names the id: make that column the id, or rename it", id_name));
  }
  layout_ = resolve_layout(*schema_, layout);
  rows_.rule = layout_.cluster;
  rows_.node_size = {layout_.node_size};
  rows_.is_compact = version > 1;
  rows_.shape.has_wide_sums = rows_.is_compact;
  place_columns();
  gone_ = rows_;
  gone_.shape.has_payload = false;
  gone_.leaf_kind = PageKind::copy_leaf;

  for (const std::vector<std::string>& keys : *layout_.trees) {
    RangeTreeSpec::Options options{
        .fanout = layout_.fanout, .overlap = layout_.overlap, .node_size = rows_.node_size};
    for (const std::string& key : keys) options.keys.push_back(schema_->key_index(key));
    for (const std::string& value : *layout_.sums) options.values.push_back(schema_->value_index(value));
    trees_.emplace_back(shape(), std::move(options));
  }
}

void Table::place_columns() {
  RowShape& shape = rows_.shape;
  for (const Column& column : schema_->columns()) slots_.push_back({column.type});
  for (const std::size_t column : schema_->keys()) {
    shape.float_keys |= slots_[column].type == Type::floating ? 1U << shape.keys : 0;
    shape.time_keys |= slots_[column].type == Type::time ? 1U << shape.keys : 0;
    if (schema_->keeps_missing() && slots_[column].type != Type::text)
      shape.optional_numbers |= 1U << shape.keys;
    slots_[column].key = shape.keys++;
  }
  for (const std::size_t column : schema_->values()) {
    shape.float_values |= slots_[column].type == Type::floating ? 1U << shape.values : 0;
    slots_[column].value = shape.values++;
  }
  if (schema_->id_column()) slots_[*schema_->id_column()].is_id = true;
  unsigned payload_fields = 0;
  for (ColumnSlot& slot : slots_) {
    if (!slot.key && !slot.value && !slot.is_id) slot.payload_field = payload_fields++;
  }
  shape.has_payload = payload_fields > 0;

  for (unsigned index = 0; index < schema_->dimensions().size(); ++index) {
    const Dimension& dimension = schema_->dimensions()[index];
    has_circles_ |= dimension.circle.has_value();
    if (!dimension.is_interval()) continue;
    intervals_.push_back({index, *slots_[dimension.low_column].key, *slots_[dimension.high_column].key});
    if (dimension.circle) intervals_.back().wraps = shape.keys++;
  }
  rows_.split_keys = static_cast<std::uint32_t>(low_bits(shape.keys));
  if ((shape.optional_numbers & ~shape.float_keys) != 0) shape.greatest_key = shape.keys++;

  for (std::size_t column = 0; column < slots_.size(); ++column) {
    ColumnSlot& slot = slots_[column];
    if (slot.type != Type::text || slot.payload_field) continue;
    slot.dictionary = coded_columns_.size();
    coded_columns_.push_back({column, slot.key.value_or(shape.id_word()), slot.is_id});
  }
}

Layout Table::layout_for(const Schema& schema) const {
  Layout layout = layout_;
  const Layout usual = resolve_layout(*schema_, {layout_.cluster});
  // A name follows its column, which may have been renamed.
  const auto carry_over = [&](std::vector<std::string>& names, const std::vector<std::size_t>& role) {
    return std::ranges::all_of(names, [&](std::string& name) {
      const std::size_t column = schema_->column_index(name);
      if (std::ranges::find(role, column) == role.end()) return false;
      name = schema.columns()[column].name;
      return true;
    });
  };
  const auto carry_tree = [&](std::vector<std::string>& keys) { return carry_over(keys, schema.keys()); };
  // Version 1 had no rollups, so its default is known by the trees alone.
  const bool is_usual = layout.trees == usual.trees && (layout.rollups == usual.rollups || !is_compact());
  if (is_usual || !std::ranges::all_of(*layout.trees, carry_tree)) {
    layout.trees.reset();
    layout.rollups.reset();
  } else if (!layout.trees->empty() && (!is_compact() || schema_->keys().size() == 1)) {
    layout.rollups.reset();  // Their absence was nobody's choice.
  }
  if (layout.sums == usual.sums || !carry_over(*layout.sums, schema.values())) layout.sums.reset();
  return layout;
}

}  // namespace rangefold
