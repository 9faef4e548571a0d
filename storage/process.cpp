#include "storage/process.hpp"

#include <pthread.h>

#include "rangefold/error.hpp"

namespace rangefold::storage {
namespace {

struct ProcessMutexes {
  std::mutex opening;
  std::mutex brief;
};
constinit ProcessMutexes process_mutexes;

void lock_before_fork() {
  process_mutexes.opening.lock();
  process_mutexes.brief.lock();
}

void unlock_after_fork() {
  process_mutexes.brief.unlock();
  process_mutexes.opening.unlock();
}

ProcessMutexes& fork_safe_mutexes() {
  [[maybe_unused]] static const int watching =
      ::pthread_atfork(lock_before_fork, unlock_after_fork, unlock_after_fork);
  return process_mutexes;
}

}  // namespace

std::atomic<std::uint32_t> ProcessMark::forks = 0;

ProcessMark::ProcessMark() : made_after_(forks.load(std::memory_order_relaxed)) {
  [[maybe_unused]] static const int counting = ::pthread_atfork(nullptr, nullptr, [] { ++forks; });
}

void ProcessMark::refuse_after_fork() {
  throw Error(ErrorCode::misuse,
              "this snapshot or transaction was begun before a fork and belongs to the parent process: begin "
              "a new one from the index");
}

std::mutex& opening_mutex() {
  return fork_safe_mutexes().opening;
}

std::mutex& brief_mutex() {
  return fork_safe_mutexes().brief;
}

}  // namespace rangefold::storage
