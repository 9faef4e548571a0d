#pragma once

#include <pthread.h>

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

namespace rangefold {

/// With a small stack. Nothing if the system has no thread to spare.
[[nodiscard]] std::optional<pthread_t> start_thread(void* (*body)(void*), void* argument);

/// Fork and join, nested to any depth, on a fixed number of threads that start when first needed.
class ThreadPool {
 public:
  /// `threads` counts the caller's. While it has nothing to do, a thread calls `idle` now and then.
  explicit ThreadPool(unsigned threads, std::function<void()> idle = {});
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  [[nodiscard]] unsigned threads() const { return threads_; }
  /// Which of the threads this is, from 0 for the one that called in.
  [[nodiscard]] unsigned lane() const;

  /// Runs task(0) to task(count - 1) and waits for them. After a failure no more are started, and the first
  /// exception is thrown on. The calling thread does `meanwhile` before it joins in.
  void run(std::size_t count, const std::function<void(std::size_t)>& task,
           const std::function<void()>& meanwhile = {});

 private:
  struct Job {
    const std::function<void(std::size_t)>* task;
    std::size_t count;
    std::size_t started = 0;
    std::size_t running = 0;
    std::exception_ptr failure;
  };

  void start_threads();
  void serve();
  /// Runs one task, of `preferred` if it has any left, and returns false if there was none.
  bool work(std::unique_lock<std::mutex>& lock, Job* preferred);

  unsigned threads_;
  std::function<void()> idle_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Job*> jobs_;
  std::vector<pthread_t> helpers_;
  unsigned lanes_taken_ = 1;
  bool stopping_ = false;
};

}  // namespace rangefold
