#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "import/bytes/buffer.hpp"

namespace rangefold::import {

/// Finds line ends and two more bytes, 16 at a time, in the vectors that every 64-bit processor has.
/// It reads from a Buffer, whose padding ends the search.
class MarkScanner {
 public:
  MarkScanner(const char* bytes, char one, char other) : bytes_(bytes), one_(one), other_(other) { load(); }

  /// The offset of the next mark.
  std::size_t next() {
    while (hits_ == 0) {
      offset_ += sizeof(Block);
      load();
    }
    const auto first = static_cast<std::size_t>(std::countr_zero(hits_));
    hits_ &= hits_ - 1;
    return offset_ + first;
  }

 private:
  using Block = char __attribute__((vector_size(16)));
  static_assert(std::endian::native == std::endian::little && Buffer::padding_bytes >= sizeof(Block));

  /// One bit for each byte of `word`, from the bytes' high bits.
  static std::uint64_t gather_bits(std::uint64_t word) {
    return (word & 0x8080808080808080) * 0x0002040810204081 >> 56;
  }

  void load() {
    Block block;
    std::memcpy(&block, bytes_ + offset_, sizeof block);
    const auto marks = (block == one_) | (block == other_) | (block == '\n') | (block == '\r');
    const auto [low, high] = std::bit_cast<std::array<std::uint64_t, 2>>(marks);
    hits_ = gather_bits(low) | gather_bits(high) << 8;
  }

  const char* bytes_;
  char one_;
  char other_;
  std::size_t offset_ = 0;
  /// The marks of the current block that were not yet returned.
  std::uint64_t hits_ = 0;
};

}  // namespace rangefold::import
