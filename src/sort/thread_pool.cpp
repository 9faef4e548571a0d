#include "sort/thread_pool.hpp"

#include <sched.h>

#include <algorithm>
#include <chrono>

#include "rangefold/options.hpp"

namespace rangefold {

namespace {
// Stacks count against RLIMIT_DATA, and std::thread cannot be given a smaller one than the default 8 MiB.
constexpr std::size_t stack_bytes = std::size_t{2} << 20;

thread_local const ThreadPool* serving_pool = nullptr;
thread_local unsigned serving_lane = 0;
}  // namespace

std::optional<pthread_t> start_thread(void* (*body)(void*), void* argument) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stack_bytes);
  pthread_t thread{};
  const bool has_started = pthread_create(&thread, &attributes, body, argument) == 0;
  pthread_attr_destroy(&attributes);
  return has_started ? std::optional(thread) : std::nullopt;
}

ThreadPool::ThreadPool(unsigned threads, std::function<void()> idle)
    : threads_(std::max(threads, 1U)), idle_(std::move(idle)) {}

ThreadPool::~ThreadPool() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  for (const pthread_t helper : helpers_) pthread_join(helper, nullptr);
}

unsigned core_count() {
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

unsigned ThreadPool::lane() const {
  return serving_pool == this ? serving_lane : 0;
}

void ThreadPool::start_threads() {
  helpers_.reserve(threads_);
  const auto enter = [](void* pool) -> void* {
    static_cast<ThreadPool*>(pool)->serve();
    return nullptr;
  };
  // If the system has no thread to spare, those that exist do the work.
  while (helpers_.size() + 1 < threads_) {
    const std::optional<pthread_t> helper = start_thread(enter, this);
    if (!helper) return;
    helpers_.push_back(*helper);
  }
}

void ThreadPool::serve() {
  std::unique_lock lock(mutex_);
  serving_pool = this;
  serving_lane = lanes_taken_++;
  while (!stopping_) {
    if (!work(lock, nullptr)) changed_.wait(lock);
  }
}

bool ThreadPool::work(std::unique_lock<std::mutex>& lock, Job* preferred) {
  const auto has_work = [](const Job* job) { return job->started < job->count && !job->failure; };
  Job* job = preferred;
  if (job == nullptr || !has_work(job)) {
    const auto oldest = std::find_if(jobs_.begin(), jobs_.end(), has_work);
    if (oldest == jobs_.end()) return false;
    job = *oldest;
  }
  const std::size_t task = job->started++;
  ++job->running;
  lock.unlock();
  std::exception_ptr failure;
  try {
    (*job->task)(task);
  } catch (...) {
    failure = std::current_exception();
  }
  lock.lock();
  if (failure && !job->failure) job->failure = failure;
  if (--job->running == 0) changed_.notify_all();
  return true;
}

void ThreadPool::run(std::size_t count, const std::function<void(std::size_t)>& task,
                     const std::function<void()>& meanwhile) {
  if (threads_ == 1 || count <= 1) {
    if (meanwhile) meanwhile();
    for (std::size_t one = 0; one < count; ++one) task(one);
    return;
  }
  Job job{&task, count};
  std::unique_lock lock(mutex_);
  if (helpers_.empty()) start_threads();
  jobs_.push_back(&job);
  changed_.notify_all();
  if (meanwhile) {
    lock.unlock();
    std::exception_ptr failure;
    try {
      meanwhile();
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (failure) job.failure = failure;
  }
  while (job.running > 0 || (job.started < count && !job.failure)) {
    if (work(lock, &job)) continue;
    changed_.wait_for(lock, std::chrono::milliseconds(50));
    if (idle_) {
      lock.unlock();
      idle_();
      lock.lock();
    }
  }
  std::erase(jobs_, &job);
  lock.unlock();
  if (job.failure) std::rethrow_exception(job.failure);
}

}  // namespace rangefold
