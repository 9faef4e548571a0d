#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "row_tree/subtree.hpp"

namespace rangefold {

/// Some groups in memory, found by their labels: each one's rows, and a summary for each measure.
class GroupMap {
 public:
  /// With `sizes`, the first labels are below them, and the others 0. Every such group then exists from the
  /// start, in the order of its labels, which are not kept.
  GroupMap(unsigned labels, unsigned measures, std::span<const std::size_t> sizes = {})
      : width_(sizes.empty() ? labels : 0),
        measures_(measures),
        stride_(width_ + 1 + measures * ValueSummary::words),
        sizes_(sizes) {
    clear();
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  /// The most that a group takes, while the arrays double.
  [[nodiscard]] std::size_t bytes_per_group() const {
    return 3 * (stride_ * sizeof(Word) + 6 * sizeof(std::uint32_t));
  }

  /// Adds the group if it is new.
  [[nodiscard]] std::uint32_t find(const Word* labels) {
    if (sizes_.empty()) return find(labels, width_, hash(labels, width_));
    std::size_t group = 0;
    for (std::size_t at = 0; at < sizes_.size(); ++at)
      group = group * sizes_[at] + std::min<Word>(labels[at], sizes_[at] - 1);
    return group;
  }
  /// The same for a group of a map like this one.
  [[nodiscard]] std::uint32_t find(const GroupMap& other, std::size_t group) {
    return sizes_.empty() ? find(other.labels(group).data()) : group;
  }
  /// The same for up to a page of groups, without sizes, whose cache misses overlap.
  void find_all(const Word* labels, std::span<std::uint32_t> groups);

  [[nodiscard]] std::span<const Word> labels(std::size_t group) const {
    return {&records_[group * stride_], width_};
  }
  /// The group whose labels() begin there.
  [[nodiscard]] std::size_t group_at(const Word* labels) const {
    return (labels - records_.data()) / stride_;
  }
  [[nodiscard]] RowCount& rows(std::size_t group) { return records_[group * stride_ + width_]; }
  [[nodiscard]] std::span<ValueSummary> summaries(std::size_t group) {
    return {reinterpret_cast<ValueSummary*>(&rows(group) + 1), measures_};
  }
  /// Of each group.
  [[nodiscard]] std::vector<RowCount> take_rows() &&;
  void clear();
  /// Makes room for so many in an empty map.
  void expect(std::size_t groups);

 private:
  [[nodiscard]] static Word hash(const Word* labels, unsigned width) {
    Word mixed = 0;
    for (unsigned at = 0; at < width; ++at) mixed = (mixed ^ mixed >> 32 ^ labels[at]) * 0x9e3779b97f4a7c15;
    return mixed;
  }
  [[nodiscard]] std::size_t slot_for(Word hashed) const { return hashed >> (64 - slot_bits_); }
  [[nodiscard, gnu::always_inline]] std::uint32_t find(const Word* labels, unsigned width, Word hashed) {
    for (std::size_t slot = slot_for(hashed);; slot = (slot + 1) & low_bits(slot_bits_)) {
      if (slots_[slot] == 0) return add(labels, slot);
      const Word* own = &records_[std::size_t{slots_[slot] - 1} * stride_];
      Word difference = 0;
      for (unsigned at = 0; at < width; ++at) difference |= own[at] ^ labels[at];
      if (difference == 0) return slots_[slot] - 1;
    }
  }
  template <unsigned known_width>
  void find_each(const Word* labels, std::span<std::uint32_t> groups);
  std::uint32_t add(const Word* labels, std::size_t slot);
  void add_records(std::size_t count);

  unsigned width_;
  unsigned measures_;
  std::size_t stride_;
  std::span<const std::size_t> sizes_;
  std::size_t size_ = 0;
  unsigned slot_bits_ = 0;
  std::vector<std::uint32_t> slots_;  ///< One more than a group, or 0.
  std::vector<Word> records_;         ///< For each group its labels, its rows and its summaries.
};

}  // namespace rangefold
