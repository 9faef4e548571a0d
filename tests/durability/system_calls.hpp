#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

// This program defines the C library's writing calls itself, so that it sees LMDB's as well as rangefold's.
namespace rangefold::testing {

/// Is told of every call that changes a file or a folder, on any thread, one at a time.
class CallWatcher {
 public:
  CallWatcher() = default;
  CallWatcher(const CallWatcher&) = delete;
  virtual ~CallWatcher() = default;

  enum class Call : std::uint8_t {
    write,
    synchronous_write,  ///< Through an O_DSYNC descriptor.
    sync,
    other,  ///< Creating, truncating, punching, renaming.
  };
  /// Asked before the call. An error number makes it fail.
  virtual int refusal(Call) { return 0; }

  // Told after a call that succeeded.
  virtual void created(const std::filesystem::path&) {}
  virtual void removed(const std::filesystem::path&) {}
  virtual void renamed(const std::filesystem::path& /*from*/, const std::filesystem::path& /*to*/) {}
  virtual void wrote(int /*descriptor*/, std::uint64_t /*offset*/, std::string_view, bool /*synchronous*/) {}
  virtual void resized(int /*descriptor*/, std::uint64_t /*size_bytes*/) {}
  virtual void punched(int /*descriptor*/, std::uint64_t /*offset*/, std::uint64_t /*size_bytes*/) {}
  virtual void synced(int /*descriptor*/) {}
};

/// Sends the calls to a watcher for as long as it lives.
class Watching {
 public:
  explicit Watching(CallWatcher& watcher);
  Watching(const Watching&) = delete;
  ~Watching();
};

}  // namespace rangefold::testing
