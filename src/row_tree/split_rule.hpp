#pragma once

#include <array>
#include <optional>
#include <span>

#include "row_tree/row_tree_spec.hpp"
#include "row_tree/split.hpp"
#include "row_tree/subtree.hpp"

namespace rangefold {

/// The splits on the way from the root to some rows.
struct SplitPath {
  unsigned depth = 0;
  std::array<std::uint8_t, max_stored_keys + 1> uses{};  ///< By word.
  /// A quad tree's node is a binary split for each key. These are the keys still to come, and their middles.
  std::uint32_t pending_keys = 0;
  std::array<Word, max_stored_keys> middle{};

  void descend(const Split& split) {
    ++depth;
    ++uses[split.word];
  }
};

/// Chooses splits. The rule is all that tells Bentley and Friedman's structures, and Bu and Nickerson's trie,
/// from one another.
class SplitRule {
 public:
  /// `extent` covers the whole tree, which has `rows` rows.
  SplitRule(const RowTreeSpec& spec, const Subtree& extent, RowCount rows);

  /// Splits two or more rows so that neither side is empty, moves those on the left to the front, and says
  /// how many they are. A rule that is free to choose puts `wanted_left` there.
  [[nodiscard]] std::pair<Split, std::size_t> split(std::span<const Word*> rows, const Packing& bounds,
                                                    std::size_t wanted_left, SplitPath& path) const;
  /// Split::slack_bits for a split over so many rows.
  [[nodiscard]] unsigned slack_bits(RowCount rows) const;

 private:
  [[nodiscard]] std::uint32_t varying_keys(const Packing& bounds) const;
  [[nodiscard]] double spread(unsigned key, Word low, Word high) const;
  [[nodiscard]] unsigned widest_key(std::uint32_t keys, const Packing& bounds, const SplitPath& path) const;
  [[nodiscard]] std::span<const Word> lead_firsts_in(unsigned key, const Packing& bounds) const;
  [[nodiscard]] std::optional<Split> at_lead_first(RecordSpan rows, const Packing& bounds,
                                                   const SplitPath& path) const;
  [[nodiscard]] std::optional<Split> at_next_bit(const Packing& bounds) const;
  [[nodiscard]] std::optional<Split> at_middle_point(RecordSpan rows, const Packing& bounds,
                                                     SplitPath& path) const;
  [[nodiscard]] std::optional<Split> at_grid_line(const Packing& bounds) const;
  [[nodiscard]] Split at_rank(RecordSpan rows, unsigned word, std::size_t rank) const;
  [[nodiscard]] Split choose(RecordSpan rows, const Packing& bounds, std::size_t wanted_left,
                             SplitPath& path) const;

  RowTreeSpec spec_;
  std::array<Word, max_stored_keys> origin_{};
  std::array<double, max_stored_keys> scale_{};
  /// Keys that some rows lack, which leaves their scale unknown. Each split is taken to halve their spread.
  std::uint32_t unscaled_keys_ = 0;
  double cells_per_key_;
};

}  // namespace rangefold
