#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <set>

#include "storage/file.hpp"
#include "storage/process.hpp"

namespace rangefold::storage {

/// Commits that somebody may be reading.
using CommitSet = std::set<std::uint64_t>;

/// Tells writers which commits have snapshots, by a shared lock on one byte of a file for each. An LMDB
/// transaction would say the same, but LMDB reuses nothing in its own file while an old one is open. The
/// locks end with the process. Safe from many threads.
class Pins {
 public:
  /// One snapshot's hold on a commit. In the child of a fork it releases nothing.
  class Pin {
   public:
    Pin(Pins& pins, std::uint64_t commit);
    Pin(const Pin&) = delete;
    Pin& operator=(const Pin&) = delete;
    ~Pin();

   private:
    Pins& pins_;
    const std::uint64_t commit_;
    ProcessMark process_;
  };

  explicit Pins(const File& file) : file_(file) {}

  /// Adds the commits before `newest` that any process has pinned.
  void collect(std::uint64_t newest, CommitSet& commits);

 private:
  const File& file_;
  std::mutex mutex_;
  std::map<std::uint64_t, std::size_t> holders_;  ///< This process's, by commit.
};

}  // namespace rangefold::storage
