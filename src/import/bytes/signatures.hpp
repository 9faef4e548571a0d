#pragma once

#include <cstdint>
#include <string_view>

namespace rangefold::import {

enum class Container : std::uint8_t { text, zip, parquet, arrow_file, arrow_stream };

/// What a file that starts so is, once it is decompressed. Whatever is not known may be text.
[[nodiscard]] Container container_of(std::string_view head);

/// Throws if a file that starts so is a picture, a database or the like, and says what to do with it.
void refuse_known_formats(std::string_view head);

/// Throws if text that starts so is full of control characters.
void refuse_binary(std::string_view head);

}  // namespace rangefold::import
