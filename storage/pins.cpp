#include "storage/pins.hpp"

#include <fmt/format.h>

#include <vector>

#include "rangefold/error.hpp"

namespace rangefold::storage {
namespace {

/// LMDB locks byte 0, and the byte at each process's id.
constexpr std::uint64_t first_pin_byte = std::uint64_t{1} << 32;

}  // namespace

Pins::Pin::Pin(Pins& pins, std::uint64_t commit) : pins_(pins), commit_(commit) {
  const std::scoped_lock lock(pins.mutex_);
  const auto [holders, is_first] = pins.holders_.try_emplace(commit, 0);
  try {
    if (is_first && !pins.file_.try_lock(first_pin_byte + commit, File::Lock::shared)) {
      throw Error(ErrorCode::io, fmt::format("another program has locked {}", pins.file_.path().native()));
    }
  } catch (...) {
    pins.holders_.erase(holders);
    throw;
  }
  ++holders->second;
}

Pins::Pin::~Pin() {
  if (!process_.is_this_process()) return;
  const std::scoped_lock lock(pins_.mutex_);
  const auto holders = pins_.holders_.find(commit_);
  if (--holders->second != 0) return;
  pins_.holders_.erase(holders);
  pins_.file_.unlock(first_pin_byte + commit_);
}

void Pins::collect(std::uint64_t newest, CommitSet& commits) {
  {
    const std::scoped_lock lock(mutex_);
    for (const auto& [commit, holders] : holders_) {
      if (commit < newest) commits.insert(commit);
    }
  }
  // The kernel names one lock at a time, and not the lowest, so both sides of it are asked about again.
  std::vector<ByteRange> unasked = {{first_pin_byte, first_pin_byte + newest}};
  while (!unasked.empty()) {
    const ByteRange range = unasked.back();
    unasked.pop_back();
    const std::optional<ByteRange> locked = file_.find_lock(range);
    if (!locked) continue;
    for (std::uint64_t byte = locked->begin; byte < locked->end; ++byte)
      commits.insert(byte - first_pin_byte);
    unasked.push_back({range.begin, locked->begin});
    unasked.push_back({locked->end, range.end});
  }
}

}  // namespace rangefold::storage
