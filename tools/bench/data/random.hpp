#pragma once

#include <bit>
#include <cstdint>

namespace bench {

/// Steele, Lea and Flood's SplitMix64, addressed by position. Any row can be made without those before it,
/// and the numbers are the same with every standard library, which the peers' kept files rely on.
class Random {
 public:
  explicit Random(std::uint64_t seed) : origin_(mix(seed)) {}

  [[nodiscard]] std::uint64_t bits_at(std::uint64_t position) const {
    return mix(origin_ + (position + 1) * 0x9e3779b97f4a7c15);
  }
  /// In [0, 1).
  [[nodiscard]] double unit_at(std::uint64_t position) const {
    return static_cast<double>(bits_at(position) >> 11) * 0x1p-53;
  }

  double unit() { return unit_at(next_++); }
  std::uint64_t below(std::uint64_t limit) { return bits_at(next_++) % limit; }

 private:
  static std::uint64_t mix(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  std::uint64_t origin_;
  std::uint64_t next_ = 0;
};

/// The number at `position` in a fixed shuffle of 0 to size - 1, in constant memory. Each step permutes the
/// numbers below a power of two, and is repeated until it lands below `size`.
inline std::uint64_t shuffled(std::uint64_t position, std::uint64_t size) {
  const auto bits = std::bit_width(size);
  const std::uint64_t mask = (std::uint64_t{1} << bits) - 1;
  do {
    for (int round = 0; round < 3; ++round) {
      position = (position * 0x9e3779b97f4a7c15 + 1) & mask;
      position ^= position >> (bits / 2 + 1);
    }
  } while (position >= size);
  return position;
}

}  // namespace bench
