#pragma once

/// What a RangeTree folds.

#include <algorithm>
#include <concepts>
#include <optional>
#include <variant>

#include "rangefold/memory/contract.hpp"

namespace rangefold {

/// What a monoid's values add up to. It is often the Value itself, but need not be ordered.
template <class Monoid>
using TotalOf = decltype(Monoid::identity());

/// Each point carries a Value, from which a total can be made. `combine` is commutative and associative,
/// and needs no inverse. Values are ordered so that the one to erase can be found among equal points.
template <class Monoid>
concept CommutativeMonoid = Ordered<typename Monoid::Value> && std::copyable<TotalOf<Monoid>> &&
                            std::constructible_from<TotalOf<Monoid>, const typename Monoid::Value&> &&
                            requires(const TotalOf<Monoid>& total) {
                              { Monoid::combine(total, total) } -> std::convertible_to<TotalOf<Monoid>>;
                            };

/// For points that are only counted and reported.
struct NoValue {
  using Value = std::monostate;
  static Value identity() { return {}; }
  static Value combine(Value /*first*/, Value /*second*/) { return {}; }
};

/// Adds in `Total`, which may be wider than the values.
template <class T, class Total = T>
struct SumOf {
  using Value = T;
  static Total identity() { return Total(); }
  static Total combine(const Total& first, const Total& second) { return first + second; }
};

/// The largest value, or nothing for an empty box.
template <class T>
struct MaxOf {
  using Value = T;
  static std::optional<T> identity() { return std::nullopt; }
  static std::optional<T> combine(const std::optional<T>& first, const std::optional<T>& second) {
    if (!first || !second) return first ? first : second;
    return std::max(*first, *second);
  }
};

/// The smallest value, or nothing for an empty box.
template <class T>
struct MinOf {
  using Value = T;
  static std::optional<T> identity() { return std::nullopt; }
  static std::optional<T> combine(const std::optional<T>& first, const std::optional<T>& second) {
    if (!first || !second) return first ? first : second;
    return std::min(*first, *second);
  }
};

}  // namespace rangefold
