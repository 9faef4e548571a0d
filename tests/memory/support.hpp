#pragma once

/// A record, an inner structure and a workload that the tests of the in-memory containers share.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <map>
#include <optional>
#include <random>
#include <stdexcept>
#include <type_traits>
#include <variant>
#include <vector>

#include "rangefold/memory.hpp"
#include "tests/support/effort.hpp"

namespace rangefold::test {

using rangefold::testing::is_sanitized;

template <Balance policy>
using Policy = std::integral_constant<Balance, policy>;

#ifdef RANGEFOLD_SANITIZED
// The other two policies run no code that these do not, and instrumented trees are slow to compile.
using Policies = ::testing::Types<Policy<Balance::rotate>, Policy<Balance::worst_case>>;
#else
using Policies = ::testing::Types<Policy<Balance::rebuild>, Policy<Balance::rotate>,
                                  Policy<Balance::worst_case>, Policy<Balance::none>>;
#endif

template <class Action>
std::optional<ErrorCode> error_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.code();
  }
  return std::nullopt;
}

using Item = std::array<int, 4>;

template <std::size_t axis>
struct ByAxis {
  int operator()(const Item& item) const { return item[axis]; }
};

/// Makes a later call of Bag throw.
struct Fault : std::exception {
  static inline std::optional<int> calls_left;

  static void maybe_throw() {
    if (calls_left && (*calls_left)-- <= 0) throw Fault();
  }
};

/// Answers with all its records, so a record that is lost or counted twice shows, and there is no inverse.
/// It cannot be copied or moved, and it throws only after it has changed.
class Bag {
 public:
  using Record = Item;
  using Question = std::monostate;
  using Answer = std::vector<Item>;

  Bag() = default;
  Bag(const Bag&) = delete;
  Bag& operator=(const Bag&) = delete;

  void insert(const Item& item) {
    items_.push_back(item);
    Fault::maybe_throw();
  }
  void erase(const Item& item) {
    const auto found = std::find(items_.begin(), items_.end(), item);
    if (found == items_.end()) throw std::logic_error("asked to erase a record that is not held");
    items_.erase(found);
    Fault::maybe_throw();
  }
  [[nodiscard]] Answer ask(Question /*question*/) const {
    Fault::maybe_throw();
    return items_;
  }
  static Answer combine(Answer first, Answer second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }
  void for_each(const auto& visit) const { std::for_each(items_.begin(), items_.end(), visit); }

 private:
  std::vector<Item> items_;
};

template <class T>
std::vector<T> sorted(std::vector<T> values) {
  std::sort(values.begin(), values.end());
  return values;
}

/// Counts the events of one level of nesting, and keeps the largest rank at which each happened.
template <std::size_t depth>
struct EventsAt {
  static inline std::map<TreeEvent, std::size_t> count;
  static inline std::map<TreeEvent, std::size_t> largest_rank;

  static void on(TreeEvent event, std::size_t rank) {
    ++count[event];
    largest_rank[event] = std::max(largest_rank[event], rank);
  }
  static void reset() {
    count.clear();
    largest_rank.clear();
  }
};

/// A range of any kind, with a test of membership that shares no code with Range.
struct Interval {
  enum class End { closed, strict, open };
  int low;
  int high;
  End low_end;
  End high_end;

  /// Both ends lie at or next to the keys given, and one time in ten they are the wrong way round.
  static Interval near(int first, int second, std::mt19937& random) {
    const auto end = [&] {
      return std::array{End::closed, End::closed, End::strict, End::open}[random() % 4];
    };
    if ((first > second) != (random() % 10 == 0)) std::swap(first, second);
    return {first - static_cast<int>(random() % 2), second + static_cast<int>(random() % 2), end(), end()};
  }

  [[nodiscard]] bool holds(int key) const {
    return (low_end == End::open || key > low || (key == low && low_end == End::closed)) &&
           (high_end == End::open || key < high || (key == high && high_end == End::closed));
  }

  [[nodiscard]] Range<int> range() const { return {end_at(low, low_end), end_at(high, high_end)}; }

 private:
  static RangeEnd<int> end_at(int key, End end) {
    if (end == End::open) return unbounded;
    if (end == End::strict) return excluding(key);
    return key;
  }
};

using Intervals = std::array<Interval, 4>;

/// The brute-force oracle, and a source of updates that make a set grow to `peak` and shrink to nothing, over
/// and over. Each round has its own pattern of keys: rising, falling, closing in, few, or random.
class Churn {
 public:
  struct Update {
    Item item;
    bool is_insert;
  };

  Churn(std::size_t peak, unsigned seed) : peak_(peak), random_(seed) {}

  /// The next update, which the oracle has not yet applied.
  Update next() {
    if (items_.size() >= peak_) is_growing_ = false;
    if (items_.empty() && !is_growing_) {
      is_growing_ = true;
      ++round_;
    }
    const bool goes_against_trend = random_() % 8 == 0;
    if (items_.empty() || is_growing_ != goes_against_trend) return {new_item(), true};
    return {round_ % 2 == 0 ? any_item() : items_.front(), false};
  }

  void apply(const Update& update) {
    if (update.is_insert) {
      items_.push_back(update.item);
    } else {
      items_.erase(std::find(items_.begin(), items_.end(), update.item));
    }
  }

  Intervals box() {
    Intervals box{};
    for (std::size_t axis = 0; axis < box.size(); ++axis) {
      const int first = any_item()[axis];
      box[axis] = Interval::near(first, any_item()[axis], random_);
    }
    return box;
  }

  /// The items that pass the first `axes` intervals, sorted.
  [[nodiscard]] std::vector<Item> inside(const Intervals& box, std::size_t axes) const {
    std::vector<Item> found = items_;
    for (std::size_t axis = 0; axis < axes; ++axis) {
      std::erase_if(found, [&](const Item& item) { return !box[axis].holds(item[axis]); });
    }
    return sorted(found);
  }

  [[nodiscard]] const std::vector<Item>& items() const { return items_; }

 private:
  Item any_item() { return items_.empty() ? Item{} : items_[random_() % items_.size()]; }

  Item new_item() {
    if (random_() % 10 == 0) return any_item();
    ++clock_;
    const std::array patterns{clock_, -clock_, clock_ % 2 == 0 ? clock_ : 1'000'000 - clock_,
                              static_cast<int>(random_() % 3), static_cast<int>(random_() % 1000)};
    Item item;
    for (std::size_t axis = 0; axis < item.size(); ++axis) {
      item[axis] = patterns[(round_ + 2 * axis) % patterns.size()];
    }
    return item;
  }

  std::size_t peak_;
  std::mt19937 random_;
  std::vector<Item> items_;
  std::size_t round_ = 0;
  int clock_ = 0;
  bool is_growing_ = true;
};

/// Bag under `depth` range restrictions, the outermost on axis `depth` - 1. Each depth is the inner structure
/// of the next, which keeps the number of trees to compile small.
template <Balance policy, std::size_t depth>
struct Nest {
  using Next = Nest<policy, depth - 1>;
  using Type = RangeRestricted<typename Next::Type, ByAxis<depth - 1>, policy, EventsAt<depth>>;
  static Type::Question question(const Intervals& box) {
    return {box[depth - 1].range(), Next::question(box)};
  }
};

template <Balance policy>
struct Nest<policy, 0> {
  using Type = Bag;
  static Bag::Question question(const Intervals& /*box*/) { return {}; }
};

/// Returns false if an erasure found nothing.
bool update_tree(auto& tree, const Churn::Update& update) {
  if (!update.is_insert) return tree.erase(update.item);
  tree.insert(update.item);
  return true;
}

}  // namespace rangefold::test
