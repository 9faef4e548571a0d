#pragma once

#include <concepts>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

#include "rangefold/memory/balance.hpp"
#include "rangefold/memory/contract.hpp"
#include "rangefold/memory/d_fold_tree.hpp"
#include "rangefold/memory/monoid.hpp"
#include "rangefold/memory/range.hpp"

namespace rangefold {

namespace detail {
template <class Point>
inline constexpr bool is_tuple_of_keys = false;
template <Ordered First, Ordered... Rest>
inline constexpr bool is_tuple_of_keys<std::tuple<First, Rest...>> = true;
}  // namespace detail

/// A std::tuple of one or more Ordered types.
template <class Point>
concept TupleOfKeys = detail::is_tuple_of_keys<Point>;

template <TupleOfKeys Point, CommutativeMonoid Monoid = NoValue, Balance policy = Balance::rebuild>
class RangeTree;

/// Points of d keys, each with a value, counted, folded or reported by box. A box is one Range for each key.
///
/// Counts, folds and updates take O(log^d n) time, and the tree O(n log^(d-1) n) space (1978, Theorem 3;
/// 1979, the corollary to Theorem 2). Repeats, NaN and exceptions are treated as by RangeRestricted.
template <class... Keys, CommutativeMonoid Monoid, Balance policy>
class RangeTree<std::tuple<Keys...>, Monoid, policy> {
 public:
  using Point = std::tuple<Keys...>;
  using Value = Monoid::Value;
  using Total = TotalOf<Monoid>;
  using Entry = detail::Entry<Point, Value>;  ///< Has the members `point` and `value`.

  RangeTree() = default;

  /// BUILD, from entries.
  template <SourceOf<Entry> Source>
  explicit RangeTree(Source&& entries) : tree_(checked(detail::collect<Entry>(entries))) {}

  /// BUILD, from points that have no value.
  template <SourceOf<Point> Source>
    requires std::same_as<Monoid, NoValue>
  explicit RangeTree(Source&& points) : tree_(checked(entries_of(detail::collect<Point>(points)))) {}

  void insert(Point point, Value value) {
    Entry entry{std::move(point), std::move(value)};
    detail::refuse_nan(has_nan(entry));
    tree_.insert(std::move(entry));
  }
  void insert(Point point)
    requires std::same_as<Monoid, NoValue>
  {
    insert(std::move(point), {});
  }

  /// Removes one copy of the point with that value. Returns false, and changes nothing, if there is none.
  bool erase(Point point, Value value) {
    Entry entry{std::move(point), std::move(value)};
    return !has_nan(entry) && tree_.erase(std::move(entry));
  }
  bool erase(Point point)
    requires std::same_as<Monoid, NoValue>
  {
    return erase(std::move(point), {});
  }

  [[nodiscard]] std::size_t count(const Range<Keys>&... box) const { return search(Counter{}, box...).count; }

  [[nodiscard]] Total fold(const Range<Keys>&... box) const { return search(Folder{}, box...).folded.total; }

  /// Calls `visit(entry)` for each entry in the box, in no set order. `visit` must not update the tree.
  template <std::invocable<const Entry&> Visit>
  void report(const Range<Keys>&... box, Visit&& visit) const {
    search(Reporter<Visit>{visit}, box...);
  }

  [[nodiscard]] std::vector<Entry> report(const Range<Keys>&... box) const {
    std::vector<Entry> entries;
    report(box..., [&](const Entry& entry) { entries.push_back(entry); });
    return entries;
  }

  [[nodiscard]] std::size_t size() const { return tree_.size(); }
  [[nodiscard]] bool empty() const { return size() == 0; }
  void clear() { tree_ = Tree(); }

  /// Builds the whole tree anew, in perfect balance.
  void rebuild() { tree_.rebuild(); }

  /// Verifies every invariant, or throws ErrorCode::damaged.
  void check() const { tree_.check(); }

 private:
  using Tree = detail::DFoldTree<Point, Monoid, policy>::Type;

  struct Counter {
    std::size_t count = 0;
    void on_node(const auto& node) { count += node.rank; }
    void on_record(const Entry& /*entry*/) { ++count; }
  };

  struct Folder {
    detail::Folded<Monoid> folded;
    void on_node(const auto& node) { folded.add(node.aux.total); }
    void on_record(const Entry& entry) { folded.add_value(entry.value); }
  };

  template <class Visit>
  struct Reporter {
    Visit& visit;
    void on_node(const auto& node) { detail::for_each_record(node, visit); }
    void on_record(const Entry& entry) { visit(entry); }
  };

  template <class Sink>
  Sink search(Sink sink, const Range<Keys>&... ranges) const {
    const auto box = std::tie(ranges...);
    detail::BoxVisitor<decltype(box), Sink>{box, sink}.search(tree_);
    return sink;
  }

  [[nodiscard]] static bool has_nan(const Entry& entry) {
    return detail::is_nan(entry.point) || detail::is_nan(entry.value);
  }

  [[nodiscard]] static std::vector<Entry> entries_of(std::vector<Point> points) {
    std::vector<Entry> entries;
    entries.reserve(points.size());
    for (Point& point : points) entries.push_back({std::move(point), {}});
    return entries;
  }

  [[nodiscard]] static std::vector<Entry> checked(std::vector<Entry> entries) {
    for (const Entry& entry : entries) detail::refuse_nan(has_nan(entry));
    return entries;
  }

  Tree tree_;
};

}  // namespace rangefold
