#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <filesystem>
#include <mutex>
#include <optional>
#include <string_view>

#include "rangefold/options.hpp"
#include "sort/memory.hpp"
#include "sort/thread_pool.hpp"
#include "storage/spill_file.hpp"

namespace rangefold {

/// What one piece of long work may use: its memory, threads, spill file and progress callback.
///
/// Of the budget, about half holds spools and a quarter is working memory, shared out among the threads.
/// The rest covers open blocks, write buffers and stacks.
class Workspace {
 public:
  /// Spills go to `folder` unless the resources name another.
  Workspace(const Resources& resources, std::filesystem::path folder);

  /// For when the folder did not exist at first.
  void spill_beside(const std::filesystem::path& folder) {
    if (!folder_was_chosen_) folder_ = folder;
  }

  [[nodiscard]] BlockPool& blocks() { return blocks_; }
  [[nodiscard]] storage::SpillFile& spill_file();
  /// What one thread may allocate for one step.
  [[nodiscard]] std::size_t work_bytes() const { return budget_bytes_ / 4 / pool_.threads(); }
  [[nodiscard]] std::size_t write_buffer_bytes() const;

  [[nodiscard]] unsigned threads() const { return pool_.threads(); }
  [[nodiscard]] unsigned lane() const { return pool_.lane(); }
  /// Runs the tasks, on several threads if they involve enough `rows` to pay for that.
  void parallel(std::size_t tasks, RowCount rows, const std::function<void(std::size_t)>& task);

  void begin_stage(std::string_view stage, std::uint64_t total);
  /// Notes progress. Throws ErrorCode::cancelled if the callback asked for it, on any thread.
  void advance(std::uint64_t done = 0);
  /// Tells the callback that another writer is in the way, and throws if it gives up.
  void report_waiting();

 private:
  void report(const Progress& progress) noexcept;
  void report_if_due() noexcept;
  void throw_if_stopped() const;

  std::size_t budget_bytes_;
  ProgressCallback callback_;
  std::filesystem::path folder_;
  bool folder_was_chosen_;
  std::mutex spill_mutex_;
  std::optional<storage::SpillFile> spill_file_;

  std::string_view stage_;
  std::uint64_t total_ = 0;
  std::atomic<std::uint64_t> done_ = 0;
  std::chrono::steady_clock::time_point next_report_;
  std::atomic<bool> stopped_ = false;
  std::exception_ptr callback_failure_;

  ThreadPool pool_;
  BlockPool blocks_;
};

}  // namespace rangefold
