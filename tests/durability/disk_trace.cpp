#include "tests/durability/disk_trace.hpp"

#include <sys/stat.h>

#include <algorithm>

#include "tests/support/whole_file.hpp"

namespace rangefold::testing {
namespace {

using Kind = DiskEvent::Kind;
using Events = std::vector<const DiskEvent*>;

constexpr std::uint64_t sector_bytes = 512;

/// The files and folders that some events make.
class SimulatedDisk {
 public:
  explicit SimulatedDisk(const DiskTrace& trace)
      : trace_(trace), bytes_(trace.nodes.size()), entries_(trace.nodes.size()) {}

  void apply(const DiskEvent& event) {
    std::string& file = bytes_[event.node];
    if (event.kind == Kind::write) put(file, event.offset, event.bytes);
    if (event.kind == Kind::resize) file.resize(event.offset);
    if (event.kind == Kind::punch && event.offset < file.size()) {
      put(file, event.offset, std::string_view(event.bytes).substr(0, file.size() - event.offset));
    }
    for (const auto& [name, node] : event.entries) entries_[event.node][name] = node;
  }

  void apply_some_sectors(const DiskEvent& event, std::mt19937_64& random) {
    for (std::uint64_t done = 0; done < event.bytes.size();) {
      const std::uint64_t offset = event.offset + done;
      const std::string sector = event.bytes.substr(done, sector_bytes - offset % sector_bytes);
      if (random() % 2 == 0) apply({event.kind, event.node, offset, sector});
      done += sector.size();
    }
  }

  void write_out(std::size_t node, const std::filesystem::path& path) const {
    if (!trace_.nodes[node].is_folder) return write_whole(path, bytes_[node]);
    std::filesystem::create_directory(path);
    for (const auto& [name, child] : entries_[node]) {
      if (child != DiskEvent::no_node) write_out(child, path / name);
    }
  }

 private:
  static void put(std::string& file, std::uint64_t offset, std::string_view bytes) {
    file.resize(std::max(file.size(), offset + bytes.size()));
    file.replace(offset, bytes.size(), bytes);
  }

  const DiskTrace& trace_;
  std::vector<std::string> bytes_;
  std::vector<std::map<std::string, std::size_t>> entries_;
};

struct SortedEvents {
  Events durable;
  Events unsynced;
};

SortedEvents sort_by_durability(const DiskTrace& trace, std::size_t cut) {
  std::vector<std::size_t> synced_before(trace.nodes.size());
  for (std::size_t at = 0; at < cut; ++at) {
    if (trace.events[at].kind == Kind::sync) synced_before[trace.events[at].node] = at;
  }
  SortedEvents sorted;
  for (std::size_t at = 0; at < cut; ++at) {
    const DiskEvent& event = trace.events[at];
    if (event.kind == Kind::sync || event.kind == Kind::sync_last) continue;
    const bool is_durable =
        at < synced_before[event.node] || (at + 1 < cut && trace.events[at + 1].kind == Kind::sync_last);
    (is_durable ? sorted.durable : sorted.unsynced).push_back(&event);
  }
  return sorted;
}

Events survivors(Events events, Fate fate, std::mt19937_64& random) {
  if (events.empty() || fate == Fate::all_lost) return {};
  // One of the latest: the older ones are mostly notes and lock files, which are never synced.
  const DiskEvent* chosen = events[events.size() - 1 - random() % std::min<std::size_t>(events.size(), 8)];
  if (fate == Fate::one_kept) return {chosen};
  if (fate == Fate::one_lost) std::erase(events, chosen);
  if (fate == Fate::whole_files) {
    const std::uint64_t lost = random();
    std::erase_if(events, [&](const DiskEvent* event) { return (lost >> event->node % 64 & 1) != 0; });
  }
  return events;
}

void scramble(SimulatedDisk& disk, Events events, std::mt19937_64& random) {
  // A folder's changes may be lost one by one, but keep their order, which is that of their addresses.
  const auto writes = std::ranges::partition(events, [](auto* event) { return event->kind == Kind::name; });
  std::sort(events.begin(), writes.begin());
  std::ranges::shuffle(writes, random);
  for (const DiskEvent* event : events) {
    const auto roll = random() % 4;
    if (roll == 0) continue;
    if (roll == 1 && !event->bytes.empty()) {
      disk.apply_some_sectors(*event, random);
    } else {
      disk.apply(*event);
    }
  }
}

}  // namespace

DiskRecorder::DiskRecorder(const std::filesystem::path& root) {
  struct stat status = {};
  stat(root.c_str(), &status);
  node_of_inode_[status.st_ino] = 0;
}

std::size_t DiskRecorder::node_at(const std::filesystem::path& path) const {
  struct stat status = {};
  return stat(path.c_str(), &status) == 0 ? node_of_inode_.at(status.st_ino) : DiskEvent::no_node;
}

void DiskRecorder::record_names(std::initializer_list<std::filesystem::path> paths) {
  DiskEvent event{Kind::name, node_at(paths.begin()->parent_path())};
  for (const auto& path : paths) event.entries[path.filename()] = node_at(path);
  trace_.events.push_back(std::move(event));
}

void DiskRecorder::record(int descriptor, DiskEvent event) {
  struct stat status = {};
  if (fstat(descriptor, &status) != 0 || status.st_nlink == 0) return;  // A spill file.
  event.node = node_of_inode_.at(status.st_ino);
  trace_.events.push_back(std::move(event));
}

void DiskRecorder::created(const std::filesystem::path& path) {
  struct stat status = {};
  stat(path.c_str(), &status);
  node_of_inode_[status.st_ino] = trace_.nodes.size();
  trace_.nodes.push_back({path.filename(), S_ISDIR(status.st_mode)});
  record_names({path});
}

void DiskRecorder::removed(const std::filesystem::path& path) {
  record_names({path});
}

void DiskRecorder::renamed(const std::filesystem::path& from, const std::filesystem::path& to) {
  record_names({from, to});
}

void DiskRecorder::wrote(int descriptor, std::uint64_t offset, std::string_view bytes, bool synchronous) {
  record(descriptor, {.kind = Kind::write, .offset = offset, .bytes = std::string(bytes)});
  if (synchronous) record(descriptor, {Kind::sync_last});
}

void DiskRecorder::resized(int descriptor, std::uint64_t size_bytes) {
  record(descriptor, {.kind = Kind::resize, .offset = size_bytes});
}

void DiskRecorder::punched(int descriptor, std::uint64_t offset, std::uint64_t size_bytes) {
  record(descriptor, {.kind = Kind::punch, .offset = offset, .bytes = std::string(size_bytes, '\0')});
}

void DiskRecorder::synced(int descriptor) {
  record(descriptor, {Kind::sync});
}

void write_crash_state(const DiskTrace& trace, std::size_t cut, Fate fate, std::mt19937_64& random,
                       const std::filesystem::path& root) {
  const auto [durable, unsynced] = sort_by_durability(trace, cut);
  SimulatedDisk disk(trace);
  for (const DiskEvent* event : durable) disk.apply(*event);
  if (fate == Fate::scrambled) {
    scramble(disk, unsynced, random);
  } else {
    for (const DiskEvent* event : survivors(unsynced, fate, random)) disk.apply(*event);
  }
  std::filesystem::remove_all(root);
  disk.write_out(0, root);
}

}  // namespace rangefold::testing
