#include "storage/spill_file.hpp"

#include <algorithm>
#include <memory>
#include <new>
#include <utility>

#include "rangefold/error.hpp"
#include "storage/checksum.hpp"
#include "storage/compression.hpp"
#include "storage/page.hpp"

namespace rangefold::storage {
namespace {

constexpr int spill_level = -10;
constexpr std::size_t max_spill_block_bytes = std::size_t{1} << 30;
constexpr std::size_t spill_checksum_bytes = sizeof(std::uint64_t);
/// Space goes back to the file system in pieces of this size: smaller gaps are soon filled again.
constexpr std::uint64_t spill_punch_pages = 512;
/// How far one write looks for a gap. The next goes on from there.
constexpr std::uint64_t spill_search_pages = 4096;

std::uint64_t round_down(std::uint64_t value, std::uint64_t unit) {
  return value / unit * unit;
}

std::uint64_t round_up(std::uint64_t value, std::uint64_t unit) {
  return round_down(value + unit - 1, unit);
}

}  // namespace

SpillFile::SpillFile(const std::filesystem::path& folder) : file_(File::nameless(folder)) {}

SpillBlock SpillFile::write(std::span<const std::byte> bytes) {
  if (bytes.size() > max_spill_block_bytes) {
    throw Error(ErrorCode::bad_input, "a block of more than 1 GiB cannot be spilled");
  }
  const std::size_t room = round_up(spill_checksum_bytes + compressed_bound(bytes.size()), page_bytes);
  const auto memory = std::make_unique_for_overwrite<std::byte[]>(room);
  const std::span buffer(memory.get(), room);
  const std::size_t frame_bytes = compress_into(bytes, spill_level, buffer.subspan(spill_checksum_bytes));

  // Whole pages, so that the kernel never has to read one in order to change a part of it.
  const std::size_t stored_bytes = spill_checksum_bytes + frame_bytes;
  const auto padded = buffer.first(round_up(stored_bytes, page_bytes));
  std::ranges::fill(padded.subspan(stored_bytes), std::byte{0});
  const std::uint64_t offset = allocate(padded.size() / page_bytes) * page_bytes;
  store(padded.data(), checksum(padded.subspan(spill_checksum_bytes, frame_bytes), offset));
  file_.write(offset, padded);
  return {offset, static_cast<std::uint32_t>(stored_bytes), static_cast<std::uint32_t>(bytes.size())};
}

void SpillFile::read(SpillBlock block, std::span<std::byte> into) const {
  if (block.stored_bytes < spill_checksum_bytes || into.size() < block.size_bytes) {
    throw Error(ErrorCode::misuse, "a spilled block is read into too little room, or was never written");
  }
  const auto memory = std::make_unique_for_overwrite<std::byte[]>(block.stored_bytes);
  const std::span stored(memory.get(), block.stored_bytes);
  const auto frame = stored.subspan(spill_checksum_bytes);
  if (!file_.read(block.offset, stored) ||
      load<std::uint64_t>(stored.data()) != checksum(frame, block.offset) ||
      !decompress(frame, into.first(block.size_bytes))) {
    throw Error(ErrorCode::io,
                file_.path().native() + " did not give back what was written: check that disk");
  }
}

void SpillFile::release(SpillBlock block) noexcept {
  if (block.stored_bytes == 0) return;
  const PageStretch stretch{block.offset / page_bytes, round_up(block.stored_bytes, page_bytes) / page_bytes};
  const std::scoped_lock lock(mutex_);
  try {
    free_.insert_stretch(stretch);
  } catch (const std::bad_alloc&) {
    return;  // The space stays unused.
  }
  for (std::uint64_t piece = round_down(stretch.first, spill_punch_pages); piece < stretch.end();
       piece += spill_punch_pages) {
    if (free_.next_stretch(piece, piece + spill_punch_pages).count == spill_punch_pages)
      file_.punch(piece * page_bytes, spill_punch_pages * page_bytes);
  }
}

std::uint64_t SpillFile::allocate(std::uint64_t pages) {
  const std::scoped_lock lock(mutex_);
  if (search_from_ + pages > end_) search_from_ = 0;
  const std::uint64_t limit = search_from_ + spill_search_pages + pages;
  for (PageStretch gap = free_.next_stretch(search_from_, limit); gap;
       gap = free_.next_stretch(gap.end(), limit)) {
    if (gap.count < pages) continue;
    free_.erase_stretch({gap.first, pages});
    search_from_ = gap.first + pages;
    return gap.first;
  }
  search_from_ += spill_search_pages;
  return std::exchange(end_, end_ + pages);
}

}  // namespace rangefold::storage
