#include "storage/spill_file.hpp"

#include <algorithm>
#include <iterator>
#include <memory>
#include <new>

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
constexpr std::uint64_t spill_punch_bytes = std::uint64_t{2} << 20;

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
  const std::uint64_t offset = allocate(padded.size());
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
  const std::uint64_t block_end = block.offset + round_up(block.stored_bytes, page_bytes);
  std::uint64_t begin = block.offset;
  std::uint64_t end = block_end;

  const std::scoped_lock lock(mutex_);
  if (const auto after = gaps_.find(end); after != gaps_.end()) {
    end = after->second;
    remove_gap(after);
  }
  if (const auto next = gaps_.lower_bound(begin); next != gaps_.begin() && std::prev(next)->second == begin) {
    begin = std::prev(next)->first;
    remove_gap(std::prev(next));
  }
  // Only the pieces that this block completes: the rest of the gap was punched before.
  const std::uint64_t hole_begin =
      std::max(round_up(begin, spill_punch_bytes), round_down(block.offset, spill_punch_bytes));
  const std::uint64_t hole_end =
      std::min(round_down(end, spill_punch_bytes), round_up(block_end, spill_punch_bytes));
  if (hole_begin < hole_end) file_.punch(hole_begin, hole_end - hole_begin);
  try {
    add_gap(begin, end);
  } catch (const std::bad_alloc&) {
    gaps_.erase(begin);  // The gap stays unused.
  }
}

std::uint64_t SpillFile::allocate(std::uint64_t size_bytes) {
  const std::scoped_lock lock(mutex_);
  const auto best = gaps_by_size_.lower_bound({size_bytes, 0});
  if (best == gaps_by_size_.end()) return std::exchange(end_, end_ + size_bytes);
  const auto [gap_bytes, begin] = *best;
  remove_gap(gaps_.find(begin));
  if (gap_bytes > size_bytes) add_gap(begin + size_bytes, begin + gap_bytes);
  return begin;
}

void SpillFile::add_gap(std::uint64_t begin, std::uint64_t end) {
  gaps_.emplace(begin, end);
  gaps_by_size_.emplace(end - begin, begin);
}

void SpillFile::remove_gap(Gaps::iterator gap) {
  gaps_by_size_.erase({gap->second - gap->first, gap->first});
  gaps_.erase(gap);
}

}  // namespace rangefold::storage
