#include "storage/writer_lock.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <random>
#include <thread>
#include <vector>

#include "rangefold/error.hpp"
#include "storage/directory.hpp"
#include "storage/process.hpp"

// Byte 0 of the lock file is the lock. Beyond it lies a queue for each period of the clock, with a byte for
// each ticket, which is the time at which a writer asked. Nobody tries for byte 0 while an earlier ticket is
// locked in the present period's queue. A waiter keeps its ticket locked in the periods around the present
// one, so one that stops running drops out, and has its place again when it goes on.
namespace rangefold::storage {
namespace {

using namespace std::chrono_literals;
using LockClock = std::chrono::steady_clock;

constexpr std::uint64_t lock_byte = 0;
/// The writers of release 0.1 queue below this byte.
constexpr std::uint64_t first_queue_byte = std::uint64_t{1} << 62;
/// Both numbers wrap round, which can only upset the order for a moment.
constexpr std::uint64_t tickets_per_queue = std::uint64_t{1} << 46;
constexpr std::uint64_t queue_count = std::uint64_t{1} << 15;
/// How long a thread that was handed a lock may take to show it.
constexpr auto handover_time = 1s;

/// A Presence locks the byte that lies its ticket beyond this one.
constexpr std::uint64_t presence_byte = std::uint64_t{3} << 61;
constexpr std::uint64_t last_presence_ticket = std::uint64_t{1} << 60;

std::uint64_t random_ticket() {
  std::random_device source;
  return std::uniform_int_distribution<std::uint64_t>(1, last_presence_ticket)(source);
}

std::uint64_t draw_ticket() {
  return LockClock::now().time_since_epoch() / 1us % tickets_per_queue;
}

std::uint64_t present_period() {
  return LockClock::now().time_since_epoch() / 1s;
}

std::uint64_t queue_of(std::uint64_t period) {
  return first_queue_byte + period % queue_count * tickets_per_queue;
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
    const auto asked = LockClock::now();
    for (auto pause = 50us; !lock->take_turn(); pause = std::min(2 * pause, longest_pause)) {
      lock->renew_place();
      if (LockClock::now() - asked > handover_time && lock->is_behind_own_thread()) {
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
    : file_(open_or_make(directory, writer_lock_name)),
      id_(file_.status().id),
      ticket_(draw_ticket()),
      thread_(thread_serial()) {
  [[maybe_unused]] static const int watching = ::pthread_atfork(nullptr, nullptr, close_all_in_child);
  const std::scoped_lock lock(brief_mutex());
  writers_of_process().push_back(this);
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

void WriterLock::note_thread() noexcept {
  thread_.store(thread_serial(), std::memory_order_relaxed);
}

bool WriterLock::take_turn() const {
  const std::uint64_t queue = queue_of(present_period());
  return !file_.find_lock({queue, queue + ticket_}) && file_.try_lock(lock_byte, File::Lock::exclusive);
}

/// Without its place a writer is still kept apart from the others, by byte 0.
void WriterLock::renew_place() {
  const std::uint64_t now = present_period();
  if (renewed_in_ == now) return;
  for (const std::uint64_t period : {now - 1, now, now + 1}) {
    static_cast<void>(file_.try_lock(queue_of(period) + ticket_, File::Lock::shared));
  }
  if (renewed_in_) {
    for (const std::uint64_t period : {*renewed_in_ - 1, *renewed_in_, *renewed_in_ + 1}) {
      if (period + 1 < now) file_.unlock(queue_of(period) + ticket_);
    }
  }
  renewed_in_ = now;
}

bool WriterLock::is_behind_own_thread() const {
  const std::scoped_lock lock(brief_mutex());
  return std::ranges::any_of(writers_of_process(), [&](const WriterLock* other) {
    return other != this && other->id_ == id_ && other->thread_ == thread_;
  });
}

bool WriterLock::sees_presence(std::uint64_t ticket) const {
  return ticket <= last_presence_ticket &&
         file_.find_lock({presence_byte + ticket, presence_byte + ticket + 1});
}

Presence::Presence(const std::filesystem::path& directory) : opening_(directory), ticket_(random_ticket()) {
  opening_.thread_ = 0;
  if (!opening_.file_.try_lock(presence_byte + ticket_, File::Lock::shared))
    throw Error(ErrorCode::io, "cannot lock " + opening_.file_.path().native());
}

}  // namespace rangefold::storage
