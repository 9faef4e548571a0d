#include "sort/workspace.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <bit>

#include "rangefold/error.hpp"

namespace rangefold {

namespace {

constexpr std::size_t bytes_per_thread = std::size_t{16} << 20;
constexpr RowCount rows_worth_a_thread = 256;
constexpr auto report_interval = std::chrono::milliseconds(20);

std::size_t usable_budget(std::size_t asked_bytes) {
  // An importer keeps part of the user's budget for its own buffers and passes on the rest.
  if (asked_bytes < min_memory_bytes / 2) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("a memory budget of {} bytes is too small: give at least {}M", asked_bytes,
                            min_memory_bytes >> 20));
  }
  rlimit limit{};
  if (getrlimit(RLIMIT_DATA, &limit) != 0 || limit.rlim_cur >= asked_bytes) return asked_bytes;
  return std::max<std::size_t>(limit.rlim_cur / 2, min_memory_bytes / 2);
}

unsigned usable_threads(unsigned asked, std::size_t budget_bytes) {
  return std::min<std::size_t>(asked == 0 ? core_count() : asked, budget_bytes / bytes_per_thread);
}

/// Small enough that every thread can fill 64 spools at once within a sixteenth of the budget.
std::size_t block_bytes_for(std::size_t budget_bytes, unsigned threads) {
  return std::clamp<std::size_t>(std::bit_floor(budget_bytes / 1024 / threads), 16 << 10, 256 << 10);
}

}  // namespace

Workspace::Workspace(const Resources& resources, std::filesystem::path folder)
    : budget_bytes_(usable_budget(resources.memory_bytes)),
      callback_(resources.progress),
      folder_(std::move(folder)),
      folder_was_chosen_(!resources.temp.empty()),
      pool_(usable_threads(resources.threads, budget_bytes_), [this] { report_if_due(); }),
      blocks_(block_bytes_for(budget_bytes_, pool_.threads()), budget_bytes_ / 2) {
  if (folder_was_chosen_) {
    folder_ = resources.temp;
    static_cast<void>(spill_file());  // A mistyped folder should show now, not an hour in.
  }
}

storage::SpillFile& Workspace::spill_file() {
  const std::scoped_lock lock(spill_mutex_);
  if (spill_file_) return *spill_file_;
  try {
    return spill_file_.emplace(folder_);
  } catch (const Error& error) {
    // A frozen index can be checked, though nothing can be written beside it.
    if (folder_was_chosen_ || error.code() != ErrorCode::permission_denied) throw;
    std::error_code ignored;
    return spill_file_.emplace(std::filesystem::temp_directory_path(ignored));
  }
}

std::size_t Workspace::write_buffer_bytes() const {
  return std::clamp<std::size_t>(std::bit_floor(budget_bytes_ / 32 / threads()), 64 << 10, 2 << 20);
}

void Workspace::parallel(std::size_t tasks, RowCount rows, const std::function<void(std::size_t)>& task) {
  if (rows >= rows_worth_a_thread) {
    pool_.run(tasks, task);
  } else {
    for (std::size_t one = 0; one < tasks; ++one) task(one);
  }
}

void Workspace::begin_stage(std::string_view stage, std::uint64_t total) {
  stage_ = stage;
  total_ = total;
  done_ = 0;
  next_report_ = {};
  advance();
}

void Workspace::advance(std::uint64_t done) {
  if (!callback_) return;
  done_.fetch_add(done, std::memory_order_relaxed);
  report_if_due();
  throw_if_stopped();
}

void Workspace::report_waiting() {
  if (callback_) report({waiting_stage});
  throw_if_stopped();
}

void Workspace::report_if_due() noexcept {
  if (!callback_ || lane() != 0 || stopped_ || stage_.empty()) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_report_) return;
  next_report_ = now + report_interval;
  const std::uint64_t done = done_.load(std::memory_order_relaxed);
  report({stage_, total_ == 0 ? done : std::min(done, total_), total_});
}

void Workspace::report(const Progress& progress) noexcept {
  try {
    if (!callback_(progress)) stopped_ = true;
  } catch (...) {
    callback_failure_ = std::current_exception();
    stopped_ = true;
  }
}

void Workspace::throw_if_stopped() const {
  if (!stopped_) return;
  if (callback_failure_) std::rethrow_exception(callback_failure_);
  throw Error(ErrorCode::cancelled, "cancelled");
}

}  // namespace rangefold
