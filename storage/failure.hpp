#pragma once

#include <exception>
#include <filesystem>
#include <string_view>

#include "rangefold/error.hpp"

namespace rangefold::storage {

/// "cannot ACTION PATH: the system's reason", with the code that fits `error_number`.
[[nodiscard]] Error system_failure(std::string_view action, const std::filesystem::path& path,
                                   int error_number);

/// ErrorCode::damaged, naming the place, the fault and the next step.
[[nodiscard]] Error damage(std::string_view place, std::string_view fault);
[[noreturn]] void throw_damaged(std::string_view place, std::string_view fault);
/// The message of such an error without the next step, for one who is already taking it.
[[nodiscard]] std::string_view without_advice(std::string_view message);

/// Throws ErrorCode::newer_format if `version`, read from checksummed bytes, is later than this library's.
void require_known_format(const std::filesystem::path& file, unsigned version);

/// Runs a step that tidies up or saves space, and whose failure is nobody else's. False if it failed.
template <class Step>
bool best_effort(const Step& step) noexcept {
  try {
    step();
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace rangefold::storage
