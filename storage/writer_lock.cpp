#include "storage/writer_lock.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>
#include <vector>

#include "rangefold/error.hpp"
#include "storage/directory.hpp"
#include "storage/process.hpp"

// Byte 0 of the lock file is the lock. Each writer also holds a shared lock on the byte whose offset is the
// time at which it asked, and does not try for byte 0 while any earlier byte is held.
namespace rangefold::storage {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t lock_byte = 0;
constexpr std::uint64_t first_ticket_byte = 1;

std::uint64_t draw_ticket() {
  return first_ticket_byte +
         std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Unlike std::thread::id, never given out twice.
std::uint64_t thread_serial() {
  static std::atomic<std::uint64_t> next = 0;
  thread_local const std::uint64_t serial = ++next;
  return serial;
}

/// Those that hold a lock or wait for one. Guarded by brief_mutex(), and never destroyed.
std::vector<WriterLock*>& writers_of_process() {
  static auto* writers = new std::vector<WriterLock*>;
  return *writers;
}

}  // namespace

std::unique_ptr<WriterLock> WriterLock::acquire(const std::filesystem::path& directory,
                                                const std::function<void()>& waiting) {
  constexpr std::chrono::microseconds longest_pause = 2ms;
  for (;;) {
    auto lock = std::make_unique<WriterLock>(directory);
    for (auto pause = 50us; !lock->take_turn(); pause = std::min(2 * pause, longest_pause)) {
      if (lock->is_behind_own_thread()) {
        throw Error(ErrorCode::misuse, "this thread is already writing to " + directory.native() +
                                           ": commit or roll back that transaction first");
      }
      if (pause == longest_pause && waiting) waiting();
      std::this_thread::sleep_for(pause);
    }
    if (lock->is_at_path()) return lock;
  }
}

std::unique_ptr<WriterLock> WriterLock::try_acquire(const std::filesystem::path& directory) {
  auto lock = std::make_unique<WriterLock>(directory);
  return lock->take_turn() && lock->is_at_path() ? std::move(lock) : nullptr;
}

WriterLock::WriterLock(const std::filesystem::path& directory)
    : file_(directory / writer_lock_name, File::Access::write_or_create),
      id_(file_.status().id),
      ticket_(draw_ticket()),
      thread_(thread_serial()) {
  [[maybe_unused]] static const int watching = ::pthread_atfork(nullptr, nullptr, close_all_in_child);
  const std::scoped_lock lock(brief_mutex());
  auto& writers = writers_of_process();
  writers.reserve(writers.size() + 1);
  // Without its place in the queue a writer is still kept apart from the others, by byte 0.
  static_cast<void>(file_.try_lock(ticket_, File::Lock::shared));
  writers.push_back(this);
}

WriterLock::~WriterLock() {
  // Closing would not be enough while a child that has yet to exec shares the descriptor.
  if (file_.descriptor() >= 0) file_.unlock_all();
  const std::scoped_lock lock(brief_mutex());
  std::erase(writers_of_process(), this);
}

/// Otherwise a child would keep the lock of a parent that was killed.
void WriterLock::close_all_in_child() {
  for (WriterLock* writer : writers_of_process()) {
    ::close(writer->file_.descriptor());
    writer->file_.abandon();
  }
  writers_of_process().clear();
}

bool WriterLock::take_turn() const {
  return !file_.is_locked(first_ticket_byte, ticket_) && file_.try_lock(lock_byte, File::Lock::exclusive);
}

bool WriterLock::is_behind_own_thread() const {
  const std::scoped_lock lock(brief_mutex());
  return std::ranges::any_of(writers_of_process(), [&](const WriterLock* other) {
    return other != this && other->id_ == id_ && other->thread_ == thread_;
  });
}

}  // namespace rangefold::storage
