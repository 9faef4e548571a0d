#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "kernels/kernels.hpp"

namespace rangefold {

inline constexpr unsigned max_packed_rows = 1024;

/// Room for the positions of a page's rows, and for what a kernel writes past them.
using RowList = std::array<std::uint16_t, max_packed_rows + kernels::overread_bytes / 2>;

/// Some of a packed page's rows.
class Selection {
 public:
  /// Rows [begin, end).
  Selection(unsigned begin, unsigned end) : used_((end + 63) / 64) {
    for (unsigned word = begin / 64; word < used_; ++word)
      words_[word] = low_bits(end - word * 64) & ~low_bits(begin > word * 64 ? begin - word * 64 : 0);
  }

  [[nodiscard]] unsigned count() const { return kernels::count_bits(words_.data(), used_); }
  [[nodiscard]] bool empty() const {
    std::uint64_t any = 0;
    for (unsigned word = 0; word < used_; ++word) any |= words_[word];
    return any == 0;
  }
  [[nodiscard]] bool has(unsigned row) const { return (words_[row / 64] >> (row % 64) & 1) != 0; }
  void remove(unsigned row) { words_[row / 64] &= ~(std::uint64_t{1} << (row % 64)); }

  template <class Visit>
  void for_each(Visit&& visit) const {
    for (unsigned word = 0; word < used_; ++word) {
      for_each_bit(words_[word], [&](unsigned bit) { visit(word * 64 + bit); });
    }
  }
  /// Ascending.
  [[nodiscard]] std::span<const std::uint16_t> list(RowList& room) const {
    return {room.data(), kernels::list_bits(words_.data(), used_, room.data())};
  }

 private:
  friend class PackedColumn;

  std::array<std::uint64_t, max_packed_rows / 64> words_{};
  unsigned used_;
};

}  // namespace rangefold
