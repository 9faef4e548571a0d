#pragma once

#include <concepts>
#include <optional>
#include <type_traits>
#include <utility>

#include "rangefold/error.hpp"
#include "rangefold/memory/contract.hpp"

namespace rangefold {

/// The end of a range that has none: `{3, unbounded}`.
struct Unbounded {};
inline constexpr Unbounded unbounded;

template <class T>
struct Excluded {
  T key;
};

/// A strict end of a range: `{3, excluding(7)}`.
template <class T>
[[nodiscard]] Excluded<T> excluding(T key) {
  return {std::move(key)};
}

/// What may bound a Key. A fraction may not bound an integer, since it would be rounded silently.
template <class T, class Key>
concept BoundFor = std::constructible_from<Key, const T&> && std::convertible_to<const T&, Key> &&
                   !(std::floating_point<T> && std::integral<Key>);

/// One end of a Range. Throws invalid_argument for a NaN, and for an integer that Key cannot hold.
template <class Key>
class RangeEnd {
 public:
  RangeEnd() = default;
  RangeEnd(Unbounded) {}

  template <BoundFor<Key> T>
  RangeEnd(const T& key) : key_(std::in_place, key) {
    if (detail::is_nan(*key_)) throw Error(ErrorCode::invalid_argument, "a range cannot end at NaN");
    if constexpr (std::integral<T> && std::integral<Key>) {
      // The unary plus turns characters and booleans into integers, which alone can be compared so.
      if (std::cmp_not_equal(+key, +*key_)) {
        throw Error(ErrorCode::invalid_argument, "the end of a range does not fit the type of the key");
      }
    }
  }

  template <BoundFor<Key> T>
  RangeEnd(const Excluded<T>& end) : RangeEnd(end.key) {
    is_strict_ = true;
  }

  /// Whether `key` fails this end, taken as the low one.
  [[nodiscard]] bool is_above(const Key& key) const {
    return key_ && (is_strict_ ? !(*key_ < key) : static_cast<bool>(key < *key_));
  }
  /// Whether `key` fails this end, taken as the high one.
  [[nodiscard]] bool is_below(const Key& key) const {
    return key_ && (is_strict_ ? !(key < *key_) : static_cast<bool>(*key_ < key));
  }

 private:
  std::optional<Key> key_;
  bool is_strict_ = false;
};

/// `{3, 7}` includes both ends, and `{}` is every key. A range whose low end is above its high end is empty.
template <class Key>
struct Range {
  RangeEnd<Key> low;
  RangeEnd<Key> high;

  Range() = default;
  Range(RangeEnd<Key> from, RangeEnd<Key> to) : low(std::move(from)), high(std::move(to)) {}

  [[nodiscard]] bool contains(const Key& key) const { return !low.is_above(key) && !high.is_below(key); }
};

}  // namespace rangefold
