#pragma once

#include <cstdint>
#include <vector>

#include "index/forest.hpp"

namespace rangefold {

/// Rows that may be maximal, in a k-d tree in memory, so that another row can strike out all that it
/// dominates. A point is a word for each key.
class Contenders {
 public:
  explicit Contenders(std::size_t keys) : keys_(keys) {}

  [[nodiscard]] bool empty() const { return places_.empty(); }
  /// At some megabytes. It still takes more.
  [[nodiscard]] bool is_full() const;
  void add(const Word* point, RowPlace place);

  /// Must follow the last add(), and come before the three below.
  void arrange();
  /// Whether `point` dominates one that is left.
  [[nodiscard]] bool has_below(const Word* point) const { return has_below(root(), point); }
  void strike_below(const Word* point) { strike_below(root(), point); }
  /// Those that are left. It is empty afterwards.
  [[nodiscard]] std::vector<RowPlace> take_survivors();

 private:
  /// The range [begin, end) of `order_`. The children of node n are 2n and 2n + 1.
  struct Node {
    std::size_t number;
    std::size_t begin;
    std::size_t end;

    [[nodiscard]] bool is_leaf() const { return end - begin <= leaf_rows; }
    [[nodiscard]] Node left() const { return {2 * number, begin, (begin + end) / 2}; }
    [[nodiscard]] Node right() const { return {2 * number + 1, (begin + end) / 2, end}; }
  };
  static constexpr std::size_t leaf_rows = 8;

  [[nodiscard]] Node root() const { return {1, 0, places_.size()}; }
  [[nodiscard]] const Word* point_at(std::size_t position) const {
    return &points_[order_[position] * keys_];
  }
  [[nodiscard]] const Word* corner_of(Node node) const { return &corners_[node.number * keys_]; }
  [[nodiscard]] bool dominates(const Word* upper, const Word* lower) const;

  void split(Node node, std::size_t key);
  void renew_corner(Node node);
  [[nodiscard]] bool has_below(Node node, const Word* point) const;
  bool strike_below(Node node, const Word* point);

  std::size_t keys_;
  std::vector<Word> points_;
  std::vector<RowPlace> places_;
  std::vector<std::uint32_t> order_;
  /// By position in `order_`.
  std::vector<bool> is_struck_;
  /// For each node, the least of each key among those left; if none is, the greatest word, which no point
  /// dominates.
  std::vector<Word> corners_;
};

}  // namespace rangefold
