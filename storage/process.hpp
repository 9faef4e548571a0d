#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

namespace rangefold::storage {

/// Remembers the process that made it. A child inherits objects whose locks and reader slots are still its
/// parent's, and must neither use nor release them.
class ProcessMark {
 public:
  ProcessMark();

  /// Costs no system call.
  [[nodiscard]] bool is_this_process() const { return made_after_ == forks.load(std::memory_order_relaxed); }
  /// Throws ErrorCode::misuse in a child.
  void require_this_process() const {
    if (!is_this_process()) [[unlikely]]
      refuse_after_fork();
  }

 private:
  [[noreturn]] static void refuse_after_fork();

  static std::atomic<std::uint32_t> forks;
  std::uint32_t made_after_;
};

// A fork waits for both of these, so a child never finds them held, or what they guard half changed.

/// Held while a catalog is opened or closed. Taken before brief_mutex().
[[nodiscard]] std::mutex& opening_mutex();
/// Held for a few instructions.
[[nodiscard]] std::mutex& brief_mutex();

}  // namespace rangefold::storage
