#include "index/merger.hpp"

#include <condition_variable>
#include <thread>
#include <utility>

#include "index/deferred_merge.hpp"
#include "index/guard.hpp"
#include "index/index_state.hpp"
#include "storage/failure.hpp"

namespace rangefold::detail {

namespace {

/// One for each level of runs, so that small merges go on during large ones.
constexpr std::size_t most_workers = 4;
/// With more merges than this due or under way, the writer is too quick for them.
constexpr std::size_t usual_merges = 2;
constexpr std::chrono::steady_clock::duration longest_pause = std::chrono::milliseconds(250);
/// A merge that has failed would most likely fail again at once.
constexpr auto rest_after_failure = std::chrono::seconds(5);
constexpr std::size_t least_merge_bytes = min_memory_bytes / 2;

/// Gives a merge its resources, or nothing if it must wait.
using Lend = std::function<std::optional<Resources>(const MergeJob&)>;

/// Does the smallest merge that is due, or else frees some pages. Nothing if there was no such work.
std::optional<WriteCost> merge_next(IndexState& index, const std::function<void()>& waiting,
                                    const Lend& lend) {
  Revision revision(index, waiting);
  // Format version 1 cannot record a merge, and leaves all of them to commits.
  if (!revision.table->is_compact()) return std::nullopt;
  std::vector<MergeJob> due = due_merges(revision.manifest);
  if (const std::optional<Resources> resources = due.empty() ? std::nullopt : lend(due[0]))
    return DeferredMerge(index, revision, std::move(due[0]), *resources).finish();
  if (!revision.has_pages_to_free()) return std::nullopt;
  revision.commit();
  return WriteCost();
}

/// Gives back the room that a failed merge took, which a full disk will want.
void clear_up(IndexState& index, const std::function<void()>& waiting) {
  storage::best_effort([&] {
    while (merge_next(index, waiting, [](const MergeJob&) { return std::nullopt; })) continue;
  });
}

}  // namespace

/// The threads of one process.
class Merger::Crew {
 public:
  explicit Crew(IndexState& index) : index_(index) {}
  ~Crew() {
    is_stopping_ = true;
    for (const Worker& worker : workers_) {
      if (worker.thread) pthread_join(*worker.thread, nullptr);
    }
  }

  storage::ProcessMark process;

  void throw_failure() {
    const std::scoped_lock lock(mutex_);
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

  Resources left_of(Resources resources) {
    const std::scoped_lock lock(mutex_);
    if (resources.memory_bytes > lent_bytes() + least_merge_bytes) resources.memory_bytes -= lent_bytes();
    return resources;
  }

  /// Sees to it that some thread looks for work. Returns how many are merging.
  std::size_t wake(const Resources& resources) {
    const std::scoped_lock lock(mutex_);
    if (std::chrono::steady_clock::now() < resting_until_) return 0;
    resources_ = resources;
    resources_.merge_failed = {};
    resources_.progress = [this](const Progress&) { return !is_stopping_; };
    // The writer keeps a core.
    resources_.threads = std::max(resources.threads == 0 ? core_count() : resources.threads, 2U) - 1;
    is_woken_ = true;
    const auto is_looking = [](const Worker& worker) { return worker.is_running && worker.bytes == 0; };
    const auto idle = std::ranges::find(workers_, false, &Worker::is_running);
    if (idle != workers_.end() && std::ranges::none_of(workers_, is_looking) &&
        spare_bytes() >= least_merge_bytes) {
      if (idle->thread) pthread_join(*idle->thread, nullptr);
      idle->crew = this;
      idle->thread = start_thread(enter, &*idle);
      idle->is_running = idle->thread.has_value();
    }
    return std::ranges::count_if(workers_, [](const Worker& worker) { return worker.bytes > 0; });
  }

  [[nodiscard]] bool is_working() {
    const std::scoped_lock lock(mutex_);
    return std::ranges::any_of(workers_, &Worker::is_running);
  }

  /// `meanwhile` may throw to give up.
  void wait(const std::function<void()>& meanwhile) {
    std::unique_lock lock(mutex_);
    while (std::ranges::any_of(workers_, &Worker::is_running)) {
      ended_.wait_for(lock, std::chrono::milliseconds(20));
      lock.unlock();
      meanwhile();
      lock.lock();
    }
  }

 private:
  struct Worker {
    Crew* crew = nullptr;
    std::optional<pthread_t> thread;
    bool is_running = false;
    std::size_t bytes = 0;  ///< Lent to it while it merges.
  };

  static void* enter(void* worker) {
    static_cast<Worker*>(worker)->crew->work(*static_cast<Worker*>(worker));
    return nullptr;
  }

  [[nodiscard]] std::size_t lent_bytes() const {
    std::size_t bytes = 0;
    for (const Worker& worker : workers_) bytes += worker.bytes;
    return bytes;
  }
  /// A quarter of the budget is kept for transactions.
  [[nodiscard]] std::size_t spare_bytes() const {
    const std::size_t budget = resources_.memory_bytes;
    return budget - std::min(budget, lent_bytes() + std::max(budget / 4, least_merge_bytes));
  }

  std::optional<Resources> lend(Worker& worker, const MergeJob& job) {
    constexpr std::size_t ample_bytes_per_row = 1024;
    const std::scoped_lock lock(mutex_);
    if (spare_bytes() < least_merge_bytes) return std::nullopt;
    Resources lent = resources_;
    worker.bytes =
        std::max(std::min(job.rows() * ample_bytes_per_row, spare_bytes() / 3 * 2), least_merge_bytes);
    lent.memory_bytes = worker.bytes;
    return lent;
  }

  void work(Worker& worker) noexcept {
    const auto waiting = [this] {
      if (is_stopping_) throw Error(ErrorCode::cancelled, "cancelled");
    };
    std::unique_lock lock(mutex_);
    try {
      for (bool has_worked = false; !is_stopping_ && (std::exchange(is_woken_, false) || has_worked);) {
        lock.unlock();
        has_worked = guarded([&] {
          return merge_next(index_, waiting, [&](const MergeJob& job) { return lend(worker, job); })
              .has_value();
        });
        lock.lock();
        worker.bytes = 0;
      }
    } catch (...) {
      // No other thread starts during the rest, and of those that fail together only the first is told of.
      const bool is_first = begin_rest();
      if (!is_stopping_) clear_up(index_, waiting);
      lock.lock();
      if (is_first) failure_ = explained(std::current_exception());
    }
    worker.bytes = 0;
    worker.is_running = false;
    ended_.notify_all();
  }

  /// Returns false if it was resting already.
  bool begin_rest() {
    const std::scoped_lock lock(mutex_);
    const auto now = std::chrono::steady_clock::now();
    return std::exchange(resting_until_, now + rest_after_failure) <= now;
  }

  [[nodiscard]] static std::exception_ptr explained(const std::exception_ptr& failure) noexcept {
    try {
      try {
        std::rethrow_exception(failure);
      } catch (const Error& error) {
        // Whether the merge's own commit was stored makes no difference to any row.
        throw Error(error.code() == ErrorCode::commit_unknown ? ErrorCode::io : error.code(),
                    "a merge that followed an earlier commit failed, which harms no commit: " +
                        error.message().marked());
      }
    } catch (...) {
      return std::current_exception();
    }
  }

  IndexState& index_;
  std::atomic<bool> is_stopping_ = false;
  std::mutex mutex_;
  std::condition_variable ended_;
  std::array<Worker, most_workers> workers_;
  Resources resources_;  ///< Of the last commit.
  bool is_woken_ = false;
  std::exception_ptr failure_;
  std::chrono::steady_clock::time_point resting_until_;
};

Merger::~Merger() {
  const Crew* crew = crew_;
  if (crew != nullptr && crew->process.is_this_process()) delete crew;
}

Merger::Crew& Merger::crew() {
  // A parent's crew is let lie: its threads are gone, and may have held its mutex.
  for (Crew* known = crew_;;) {
    if (known != nullptr && known->process.is_this_process()) return *known;
    auto fresh = std::make_unique<Crew>(index_);
    if (crew_.compare_exchange_strong(known, fresh.get())) return *fresh.release();
  }
}

void Merger::tell_failure(const Resources& resources) try {
  crew().throw_failure();
} catch (const Error& error) {
  if (!resources.merge_failed) throw;
  resources.merge_failed(error);
}

Resources Merger::left_of(Resources resources) {
  return crew().left_of(std::move(resources));
}

void Merger::follow(const Revision& committed, const Resources& resources,
                    std::chrono::steady_clock::duration took) noexcept {
  if (!resources.merges_in_background) return;
  // The commit is durable, so nothing may fail it. The next one tries again.
  storage::best_effort([&] {
    const std::size_t due = excess_runs(due_merges(committed.manifest));
    if (due == 0 && !committed.has_pages_to_free()) return;
    const std::size_t under_way = crew().wake(resources);
    if (under_way > 0 && due + under_way > usual_merges)
      std::this_thread::sleep_for(
          std::min(took * static_cast<int>(due + under_way - usual_merges), longest_pause));
  });
}

WriteCost Merger::finish(const Resources& resources) {
  Workspace watcher(resources, index_.store().path());
  const auto waiting = [&] { watcher.report_waiting(); };
  // Refuses a thread that has a transaction open, for which the workers would wait for ever.
  if (crew().is_working()) static_cast<void>(Revision(index_, waiting));
  watcher.begin_stage("merging", 0);
  crew().wait([&] { watcher.advance(); });
  tell_failure(resources);
  // With nothing to do, there is no need to wait for another writer.
  const std::shared_ptr<const Contents> newest = index_.snapshot()->contents;
  if (newest->manifest.merges.empty() && due_merges(newest->manifest).empty()) return {};
  WriteCost cost;
  try {
    while (const std::optional<WriteCost> step =
               merge_next(index_, waiting, [&](const MergeJob&) { return resources; })) {
      cost += *step;
      watcher.advance();
    }
  } catch (const Error& error) {
    if (error.code() != ErrorCode::cancelled) clear_up(index_, waiting);
    throw;
  }
  return cost;
}

}  // namespace rangefold::detail
