#include "peers/kd_tree.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <future>
#include <numeric>

#include "peers/scan.hpp"

namespace bench {
namespace {

constexpr std::size_t max_leaf_rows = 128;
constexpr std::size_t rows_worth_a_thread = std::size_t{1} << 22;

/// Nodes are numbered as in a heap, and halve their rows, so neither links nor counts need storing.
struct Subtree {
  std::size_t node;
  std::size_t begin;
  std::size_t end;

  [[nodiscard]] std::size_t size() const { return end - begin; }
  [[nodiscard]] bool is_leaf() const { return size() <= max_leaf_rows; }
  [[nodiscard]] Subtree left() const { return {2 * node, begin, begin + size() / 2}; }
  [[nodiscard]] Subtree right() const { return {2 * node + 1, begin + size() / 2, end}; }
};

template <std::size_t dimensions>
class FixedKdTree final : public KdTree {
 public:
  explicit FixedKdTree(const Table& table)
      : root_{1, 0, table.size()},
        bounds_(2 * std::bit_ceil(table.size() / max_leaf_rows + 1)),
        sums_(bounds_.size()),
        values_(table.values.size()) {
    std::vector<Point> points(table.size());
    for (std::size_t key = 0; key < dimensions; ++key) {
      keys_[key].resize(table.size());
      for (std::size_t row = 0; row < table.size(); ++row) points[row].keys[key] = table.low(key)[row];
    }
    for (std::size_t row = 0; row < values_.size(); ++row) points[row].value = table.values[row];
    arrange(root_, points);
  }

  [[nodiscard]] std::uint64_t count(const Window& window) const override {
    std::uint64_t count = 0;
    search(
        root_, window.data(), [&](Subtree inside) { count += inside.size(); },
        [&](Subtree leaf, std::span<const Filter> filters) { count += scan_count(filters, leaf.size()); });
    return count;
  }

  [[nodiscard]] double sum(const Window& window) const override {
    double sum = 0;
    search(
        root_, window.data(), [&](Subtree inside) { sum += sums_[inside.node]; },
        [&](Subtree leaf, std::span<const Filter> filters) {
          sum += scan_sum(filters, std::span(values_).subspan(leaf.begin, leaf.size()));
        });
    return sum;
  }

 private:
  using Bounds = std::array<Range, dimensions>;
  struct Point {
    std::array<double, dimensions> keys;
    double value;
  };

  static Bounds bounds_of(std::span<const Point> points) {
    Bounds bounds;
    for (std::size_t key = 0; key < dimensions; ++key)
      bounds[key] = {points[0].keys[key], points[0].keys[key]};
    for (const Point& point : points) {
      for (std::size_t key = 0; key < dimensions; ++key) {
        bounds[key] = {std::min(bounds[key].low, point.keys[key]),
                       std::max(bounds[key].high, point.keys[key])};
      }
    }
    return bounds;
  }

  void arrange(Subtree tree, std::span<Point> all_points) {
    const std::span<Point> points = all_points.subspan(tree.begin, tree.size());
    const Bounds& bounds = bounds_[tree.node] = bounds_of(points);
    if (tree.is_leaf()) return store_leaf(tree, all_points);

    const auto width = [](Range range) { return range.high - range.low; };
    const std::size_t widest = std::ranges::max_element(bounds, {}, width) - bounds.begin();
    std::ranges::nth_element(points, points.begin() + tree.left().size(), {},
                             [widest](const Point& point) { return point.keys[widest]; });
    auto left = std::async(tree.size() >= rows_worth_a_thread ? std::launch::async : std::launch::deferred,
                           [&] { arrange(tree.left(), all_points); });
    arrange(tree.right(), all_points);
    left.get();
    sums_[tree.node] = sums_[tree.left().node] + sums_[tree.right().node];
  }

  void store_leaf(Subtree leaf, std::span<const Point> points) {
    for (std::size_t row = leaf.begin; row < leaf.end; ++row) {
      for (std::size_t key = 0; key < dimensions; ++key) keys_[key][row] = points[row].keys[key];
      if (!values_.empty()) values_[row] = points[row].value;
      sums_[leaf.node] += points[row].value;
    }
  }

  template <class OnInside, class OnLeaf>
  void search(Subtree tree, const Range* window, const OnInside& on_inside, const OnLeaf& on_leaf) const {
    const Bounds& bounds = bounds_[tree.node];
    const auto crosses = [&](std::size_t key) {
      return bounds[key].low < window[key].low || bounds[key].high > window[key].high;
    };
    bool is_inside = true;
    for (std::size_t key = 0; key < dimensions; ++key) {
      if (bounds[key].high < window[key].low || bounds[key].low > window[key].high) return;
      is_inside &= !crosses(key);
    }
    if (is_inside) return on_inside(tree);
    if (!tree.is_leaf()) {
      search(tree.left(), window, on_inside, on_leaf);
      search(tree.right(), window, on_inside, on_leaf);
      return;
    }
    std::array<Filter, dimensions> filters;
    std::size_t filter_count = 0;
    for (std::size_t key = 0; key < dimensions; ++key) {
      const double* const column = &keys_[key][tree.begin];
      if (crosses(key)) filters[filter_count++] = {column, column, window[key]};
    }
    on_leaf(tree, std::span(filters).first(filter_count));
  }

  Subtree root_;
  std::vector<Bounds> bounds_;
  Numbers sums_;
  std::array<Numbers, dimensions> keys_;
  Numbers values_;
};

}  // namespace

std::unique_ptr<KdTree> KdTree::build(const Table& table) {
  if (table.dimensions() == 2) return std::make_unique<FixedKdTree<2>>(table);
  return std::make_unique<FixedKdTree<3>>(table);
}

}  // namespace bench
