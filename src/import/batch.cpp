#include "import/batch.hpp"

#include <algorithm>

#include "cells/characters.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {

std::string_view text_of(const RawCell& cell, std::string& scratch) {
  scratch.clear();
  switch (cell.kind) {
    case RawCell::Kind::integer:
      append_integer(scratch, cell.integer);
      return scratch;
    case RawCell::Kind::floating:
      append_float(scratch, cell.number);
      return scratch;
    case RawCell::Kind::time:
      append_time(scratch, Time(std::chrono::microseconds(cell.integer)));
      return scratch;
    case RawCell::Kind::boolean:
      return cell.integer != 0 ? "true" : "false";
    default:
      return cell.text();
  }
}

bool is_filled(const RawCell& cell) {
  return cell.has_text() ? !cells::trim(cell.text()).empty() : cell.kind != RawCell::Kind::blank;
}

void TextArena::add_block(std::size_t least_bytes) {
  if (blocks_used_ == blocks_.size()) blocks_.emplace_back();
  std::vector<char>& block = blocks_[blocks_used_++];
  block.resize(std::max(least_bytes + 1, block_bytes));
  next_ = block.data();
  room_ = block.size();
}

void TextArena::clear() {
  std::erase_if(blocks_, [](const std::vector<char>& block) { return block.size() > block_bytes; });
  blocks_used_ = room_ = size_bytes_ = 0;
}

Batch::Cells Batch::cells(std::size_t source) const {
  static constexpr RawCell blank{};
  if (source < columns.size() && !columns[source].empty()) return {columns[source].data(), 1};
  const bool is_constant = source >= first_constant && source - first_constant < constants.size();
  return {is_constant ? &constants[source - first_constant] : &blank, 0};
}

void Batch::clear() {
  for (std::vector<RawCell>& column : columns) {
    // Memory is kept for rows of the same shape, and so cannot add up over several.
    if (column.capacity() > 4 * size()) column = std::vector<RawCell>();
    column.clear();
  }
  constants.clear();
  lines.clear();
  malformed.clear();
  texts.clear();
  owner.reset();
  decode = nullptr;
}

}  // namespace rangefold::import
