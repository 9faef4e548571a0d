#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "row_tree/subtree.hpp"

namespace rangefold {

/// Some groups in memory, found by their labels: each one's rows, and a summary for each measure.
class GroupTable {
 public:
  /// With `sizes`, the first labels are below them, and the others 0. Every such group then exists from the
  /// start, in the order of its labels.
  GroupTable(unsigned labels, unsigned measures, std::span<const std::size_t> sizes = {}) : width_(labels), measures_(measures), sizes_(sizes) { clear(); }

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  /// The most that a group takes, while the arrays double.
  [[nodiscard]] std::size_t bytes_per_group() const {
    return 3 * ((width_ + 1) * sizeof(Word) + measures_ * sizeof(ValueSummary) + 4 * sizeof(std::uint32_t));
  }

  /// Adds the group if it is new.
  [[nodiscard]] std::uint32_t find(const Word* labels) {
    if (!sizes_.empty()) {
      std::size_t group = 0;
      for (std::size_t at = 0; at < sizes_.size(); ++at) group = group * sizes_[at] + std::min<Word>(labels[at], sizes_[at] - 1);
      return group;
    }
    for (std::size_t slot = slot_for(labels);; slot = (slot + 1) & (slots_.size() - 1)) {
      if (slots_[slot] == 0) return add(labels, slot);
      const Word* own = &labels_[std::size_t{slots_[slot] - 1} * width_];
      Word difference = 0;
      for (unsigned at = 0; at < width_; ++at) difference |= own[at] ^ labels[at];
      if (difference == 0) return slots_[slot] - 1;
    }
  }
  /// Only without sizes.
  [[nodiscard]] std::span<const Word> labels(std::size_t group) const {
    return {&labels_[group * width_], width_};
  }
  [[nodiscard]] RowCount& rows(std::size_t group) { return rows_[group]; }
  [[nodiscard]] std::span<ValueSummary> summaries(std::size_t group) {
    return {summaries_.data() + group * measures_, measures_};
  }
  [[nodiscard]] std::vector<RowCount> take_rows() && { return std::move(rows_); }
  void clear();

 private:
  [[nodiscard]] std::size_t slot_for(const Word* labels) const {
    Word hash = 0;
    for (unsigned at = 0; at < width_; ++at) hash = (hash ^ hash >> 32 ^ labels[at]) * 0x9e3779b97f4a7c15;
    return hash >> (64 - slot_bits_);
  }
  std::uint32_t add(const Word* labels, std::size_t slot);

  unsigned width_;
  unsigned measures_;
  std::span<const std::size_t> sizes_;
  unsigned slot_bits_ = 0;
  std::vector<std::uint32_t> slots_;  ///< One more than a group, or 0.
  std::vector<Word> labels_;
  std::vector<RowCount> rows_;
  std::vector<ValueSummary> summaries_;
};

}  // namespace rangefold
