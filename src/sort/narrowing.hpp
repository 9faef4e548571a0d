#pragma once

#include <span>
#include <vector>

#include "kernels/word.hpp"

// Records of one width, column by column, each word in as few bytes as its column's range needs. Most words
// are small numbers, and this shrinks them several times as fast as zstd does.
namespace rangefold {

[[nodiscard]] std::vector<std::byte> narrowed(std::span<const Word> records, unsigned width);
/// Fills `records`, which must be as many as were narrowed.
void widen(std::span<const std::byte> bytes, unsigned width, std::span<Word> records);

}  // namespace rangefold
