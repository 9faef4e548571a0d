#pragma once

/// The structs of the Arrow C data and stream interfaces. The specification fixes their layout, and has each
/// user declare them under these guards.

#include <cstdint>

#ifndef ARROW_C_DATA_INTERFACE
#define ARROW_C_DATA_INTERFACE

#define ARROW_FLAG_NULLABLE 2

struct ArrowSchema {
  const char* format;
  const char* name;
  const char* metadata;
  std::int64_t flags;
  std::int64_t n_children;
  ArrowSchema** children;
  ArrowSchema* dictionary;
  void (*release)(ArrowSchema*);
  void* private_data;
};

struct ArrowArray {
  std::int64_t length;
  std::int64_t null_count;
  std::int64_t offset;
  std::int64_t n_buffers;
  std::int64_t n_children;
  const void** buffers;
  ArrowArray** children;
  ArrowArray* dictionary;
  void (*release)(ArrowArray*);
  void* private_data;
};

#endif

#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE

struct ArrowArrayStream {
  int (*get_schema)(ArrowArrayStream*, ArrowSchema*);
  int (*get_next)(ArrowArrayStream*, ArrowArray*);
  const char* (*get_last_error)(ArrowArrayStream*);
  void (*release)(ArrowArrayStream*);
  void* private_data;
};

#endif

namespace rangefold::arrow {

/// Owns one of the three structs, unless a consumer has moved it out.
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
