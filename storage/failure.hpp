#pragma once

#include <filesystem>
#include <string_view>

#include "rangefold/error.hpp"

namespace rangefold::storage {

/// "cannot ACTION PATH: the system's reason", with the code that fits `error_number`.
[[nodiscard]] Error system_failure(std::string_view action, const std::filesystem::path& path,
                                   int error_number);

/// Throws ErrorCode::damaged, naming the place, the fault and the next step.
[[noreturn]] void throw_damaged(std::string_view place, std::string_view fault);

/// Throws ErrorCode::newer_format if `version`, read from checksummed bytes, is later than this library's.
void require_known_format(const std::filesystem::path& file, unsigned version);

}  // namespace rangefold::storage
