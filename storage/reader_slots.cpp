#include "storage/reader_slots.hpp"

#include <lmdb.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <new>
#include <string_view>

#include "storage/directory.hpp"
#include "storage/failure.hpp"
#include "storage/page.hpp"

namespace rangefold::storage {
namespace {

constexpr std::uint64_t slot_bytes = 64;
/// 20 bytes and a mutex, and then another mutex, each padded as a slot is: 2 on x86-64, and 3 on ARM64.
constexpr std::uint64_t header_slots = (20 + sizeof(pthread_mutex_t) + slot_bytes - 1) / slot_bytes + 1;
constexpr std::uint64_t slots_bytes = (header_slots + ReaderSlots::slots) * slot_bytes;

struct SlotListing {
  CommitSet commits;
  bool is_understood = true;
  bool lacks_memory = false;
};

/// Takes a line of mdb_reader_list. It must not throw.
int note_slot(const char* text, void* context) {
  std::string_view line = text;
  if (line.ends_with('\n')) line.remove_suffix(1);
  const std::string_view last_word = line.substr(line.rfind(' ') + 1);
  if (line == "(no active readers)" || last_word == "txnid" || last_word == "-") return 0;
  auto& listing = *static_cast<SlotListing*>(context);
  std::uint64_t commit = 0;
  const auto parsed = std::from_chars(last_word.data(), last_word.data() + last_word.size(), commit);
  if (last_word.empty() || parsed.ptr != line.data() + line.size()) listing.is_understood = false;
  if (!best_effort([&] { listing.commits.insert(commit); })) listing.lacks_memory = true;
  return 0;
}

}  // namespace

// LMDB stores into the file through a map. On a full disk that is a signal unless the block exists, and on a
// cold one it reads all the slots unless the first page is in memory.
ReaderSlots::ReaderSlots(const std::filesystem::path& directory)
    : file_(open_or_make(directory, reader_lock_name)) {
  try {
    reserve_all();
  } catch (const Error&) {
    file_.reserve(page_bytes);  // Enough to go on reading with.
  }
  file_.start_reading(0, page_bytes);
}

void ReaderSlots::reserve_all() {
  const FileStatus status = file_.status();
  // Release 0.1 made more slots, and LMDB uses all that it finds.
  const std::uint64_t size_bytes = std::max(slots_bytes, status.size_bytes);
  if (status.disk_bytes < size_bytes) file_.reserve(size_bytes);
  has_all_blocks_ = true;
}

void ReaderSlots::require_room(MDB_env* environment) {
  // Half of the first page's: the rest are for those who pass here at the same moment.
  constexpr unsigned safe_slots = page_bytes / slot_bytes / 2;
  if (has_all_blocks_) return;
  MDB_envinfo info{};
  if (mdb_env_info(environment, &info) != 0 || info.me_numreaders >= safe_slots) reserve_all();
}

void ReaderSlots::close_in_child() noexcept {
  ::close(file_.descriptor());
  file_.abandon();
}

std::optional<CommitSet> ReaderSlots::commits_in_slots(MDB_env* environment) {
  mdb_reader_check(environment, nullptr);  // A failure only puts off the reuse of pages.
  SlotListing listing;
  const int status = mdb_reader_list(environment, note_slot, &listing);
  if (listing.lacks_memory) throw std::bad_alloc();
  if (status < 0 || !listing.is_understood) return std::nullopt;
  return std::move(listing.commits);
}

}  // namespace rangefold::storage
