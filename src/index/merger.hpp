#pragma once

#include <atomic>
#include <chrono>

#include "rangefold/options.hpp"

namespace rangefold::detail {

class IndexState;
struct Revision;

/// Does one handle's deferred merges: on threads of its own after a commit, or on the caller's. Safe from
/// many threads. A forked child starts with none under way.
class Merger {
 public:
  explicit Merger(IndexState& index) : index_(index) {}
  Merger(const Merger&) = delete;
  Merger& operator=(const Merger&) = delete;
  /// Its threads give up what they are doing.
  ~Merger();

  /// Tells, once, of the error that one of its threads has met: see Resources::merge_failed.
  void tell_failure(const Resources& resources);
  /// Less the memory that its threads have. They take none while the caller holds the write lock.
  [[nodiscard]] Resources left_of(Resources resources);
  /// Starts a thread if the commit has left work. If merges are falling behind, it pauses for a multiple of
  /// what the commit `took`.
  void follow(const Revision& committed, const Resources& resources,
              std::chrono::steady_clock::duration took) noexcept;
  /// As Index::merge().
  WriteCost finish(const Resources& resources);

 private:
  class Crew;

  [[nodiscard]] Crew& crew();

  IndexState& index_;
  std::atomic<Crew*> crew_ = nullptr;
};

}  // namespace rangefold::detail
