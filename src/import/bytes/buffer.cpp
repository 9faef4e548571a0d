#include "import/bytes/buffer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "rangefold/error.hpp"

namespace rangefold::import {
namespace {

constexpr std::size_t first_capacity_bytes = std::size_t{64} << 10;
constexpr std::size_t min_room_bytes = 16;
constexpr std::size_t last_capacity_bytes = max_row_bytes + min_room_bytes + Buffer::padding_bytes;
constexpr std::size_t head_bytes = 1024;

}  // namespace

Buffer::Buffer(std::unique_ptr<Source> source)
    : source_(std::move(source)), storage_(first_capacity_bytes, '\n') {}

bool Buffer::extend() {
  if (failure_) std::rethrow_exception(failure_);
  if (is_at_end_) return false;
  if (is_full()) {
    throw Error(ErrorCode::bad_input,
                fmt::format("the row is longer than the limit of {} MiB", max_row_mebibytes));
  }
  make_room();
  try {
    const std::size_t added =
        source_->read(std::span(storage_).first(storage_.size() - padding_bytes).subspan(end_));
    end_ += added;
    is_at_end_ = added == 0;
  } catch (...) {
    failure_ = std::current_exception();
  }
  std::memset(storage_.data() + end_, '\n', padding_bytes);
  if (failure_) std::rethrow_exception(failure_);
  return !is_at_end_;
}

void Buffer::make_room() {
  if (begin_ != 0) {
    std::memmove(storage_.data(), data(), size());
    end_ = size();
    begin_ = 0;
  }
  if (end_ + min_room_bytes + padding_bytes <= storage_.size()) return;
  // The last step is a long one: the old and the new storage are both held while the bytes move.
  const std::size_t doubled = 2 * storage_.size();
  const std::size_t capacity = 2 * doubled > last_capacity_bytes ? last_capacity_bytes : doubled;
  storage_.reserve(capacity);
  storage_.resize(capacity);
}

std::string_view Buffer::head() {
  while (size() < head_bytes && view().find('\n') == std::string_view::npos && extend()) {
  }
  return view().substr(0, head_bytes);
}

}  // namespace rangefold::import
