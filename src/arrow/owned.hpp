#pragma once

#include <cstdint>

#include "rangefold/arrow.hpp"

namespace rangefold::arrow {

/// Owns one of the three structs of Arrow's C interface, unless a consumer has moved it out.
template <class Struct>
class Owned {
 public:
  Owned() = default;
  /// Takes `source` over, and marks it as released.
  explicit Owned(Struct& source) : held_(source) { source.release = nullptr; }
  Owned(Owned&& other) noexcept : Owned(other.held_) {}
  Owned& operator=(Owned&&) = delete;
  ~Owned() { reset(); }

  void reset() {
    if (held_.release != nullptr) held_.release(&held_);
    held_ = {};
  }
  [[nodiscard]] Struct* get() { return &held_; }
  Struct* operator->() { return &held_; }

 private:
  Struct held_{};
};

/// A cell of a string or binary view array. Up to 12 bytes stand in the place of the last three fields.
struct View {
  static constexpr std::int32_t max_inline_bytes = 12;

  std::int32_t length;
  std::int32_t prefix;
  std::int32_t buffer;
  std::int32_t offset;
};
static_assert(sizeof(View) == 16);

}  // namespace rangefold::arrow
