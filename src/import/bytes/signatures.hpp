#pragma once

#include <string_view>

namespace rangefold::import {

/// Throws if a file that starts so is a workbook, an archive or the like, and says what to do with it.
void refuse_known_formats(std::string_view head);

/// Throws if text that starts so is full of control characters.
void refuse_binary(std::string_view head);

}  // namespace rangefold::import
