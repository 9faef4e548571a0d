#pragma once

/// Text handling that the library shares with the command and the Python package. No part of the API.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace rangefold::detail {

struct Character {
  char32_t code = 0;
  std::size_t size_bytes = 0;  ///< 0 if the bytes are not UTF-8.
};

/// `text` must not be empty.
[[nodiscard]] Character first_character(std::string_view text);

/// Bytes, or `64M`, `1.5G`, `512KiB`, `2gb`: all powers of 1024. Throws ErrorCode::invalid_argument.
[[nodiscard]] std::uint64_t parse_size(std::string_view text);

/// Says that there is no `what` ("column", "key"...) called `wanted`, and offers the nearest name or lists
/// them.
[[nodiscard]] std::string unknown_name_message(std::string_view what, std::string_view wanted,
                                               std::span<const std::string_view> names);

}  // namespace rangefold::detail
