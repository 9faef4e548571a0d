#pragma once

/// Pieces of sentences for people to read.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rangefold::cli {

/// "1,234,567"
[[nodiscard]] std::string grouped(std::uint64_t number);
/// "1 row", "1,200 rows"
[[nodiscard]] std::string counted(std::uint64_t number, std::string_view noun);
/// "512 B", "1.5 GiB"
[[nodiscard]] std::string readable_size(std::uint64_t bytes);
/// `word` as it must be typed for a shell to pass it on unchanged.
[[nodiscard]] std::string shell_word(std::string_view word);

[[nodiscard]] std::vector<std::string> split(std::string_view text, char separator);
[[nodiscard]] std::string joined(const std::vector<std::string>& items, std::string_view separator);

}  // namespace rangefold::cli
