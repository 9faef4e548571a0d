#pragma once

#include <sys/resource.h>

#include <chrono>
#include <ctime>

namespace bench {

/// Seconds.
struct Elapsed {
  double wall = 0;
  /// Of all threads, and of the child processes that ended meanwhile.
  double cpu = 0;
};

inline Elapsed clocks_now() {
  const auto seconds = [](timeval time) { return time.tv_sec + time.tv_usec / 1e6; };
  rusage children{};
  getrusage(RUSAGE_CHILDREN, &children);
  const double own = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
  return {std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(),
          own + seconds(children.ru_utime) + seconds(children.ru_stime)};
}

/// The processor time of the calling thread.
inline double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

template <class Work>
Elapsed time_of(const Work& work) {
  const Elapsed start = clocks_now();
  work();
  const Elapsed end = clocks_now();
  return {end.wall - start.wall, end.cpu - start.cpu};
}

}  // namespace bench
