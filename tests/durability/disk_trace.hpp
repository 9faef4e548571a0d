#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "tests/durability/system_calls.hpp"

namespace rangefold::testing {

/// One thing that the disk was asked to do. Files and folders are numbered as they are made, from the root,
/// 0.
struct DiskEvent {
  enum class Kind : std::uint8_t {
    name,  ///< Changes the entries of a folder, in one step.
    write,
    resize,
    punch,
    sync,       ///< Makes all earlier events of its node durable.
    sync_last,  ///< Makes the write before it durable, and nothing else: O_DSYNC.
  };
  static constexpr std::size_t no_node = SIZE_MAX;

  Kind kind;
  std::size_t node = 0;
  std::uint64_t offset = 0;  ///< Or the new size.
  std::string bytes = {};
  std::map<std::string, std::size_t> entries = {};
};

struct DiskTrace {
  struct Node {
    std::string first_name;
    bool is_folder = false;
  };

  std::vector<Node> nodes = {{"root", true}};
  std::vector<DiskEvent> events;
};

/// Records all that happens under a folder that is empty at first.
class DiskRecorder : public CallWatcher {
 public:
  explicit DiskRecorder(const std::filesystem::path& root);

  [[nodiscard]] const DiskTrace& trace() const { return trace_; }

  void created(const std::filesystem::path& path) override;
  void removed(const std::filesystem::path& path) override;
  void renamed(const std::filesystem::path& from, const std::filesystem::path& to) override;
  void wrote(int descriptor, std::uint64_t offset, std::string_view bytes, bool synchronous) override;
  void resized(int descriptor, std::uint64_t size_bytes) override;
  void punched(int descriptor, std::uint64_t offset, std::uint64_t size_bytes) override;
  void synced(int descriptor) override;

 private:
  [[nodiscard]] std::size_t node_at(const std::filesystem::path& path) const;
  void record_names(std::initializer_list<std::filesystem::path> paths);
  void record(int descriptor, DiskEvent event);

  DiskTrace trace_;
  std::map<std::uint64_t, std::size_t> node_of_inode_;
};

/// What becomes of the events that no sync had covered when the power failed.
enum class Fate : std::uint8_t {
  all_kept,
  all_lost,
  one_kept,
  one_lost,
  whole_files,  ///< Each file or folder keeps all or none.
  scrambled,    ///< Each is kept, lost or torn into sectors of 512 bytes, and the writes change order.
};
inline constexpr std::size_t fate_count = 6;

/// Makes `root` what the disk might hold if the power failed after the first `cut` events.
void write_crash_state(const DiskTrace& trace, std::size_t cut, Fate fate, std::mt19937_64& random,
                       const std::filesystem::path& root);

}  // namespace rangefold::testing
