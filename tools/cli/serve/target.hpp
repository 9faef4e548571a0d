#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rangefold::cli::serve {

/// What a request asks for: `/api/count?where=x%3E1`.
struct Target {
  /// As it was written.
  std::string path;
  /// Names and values, decoded as a form's are, in their order.
  std::vector<std::pair<std::string, std::string>> parameters;
};

/// A `%` without two hexadecimal digits stands for itself, as it does in a browser.
[[nodiscard]] Target parse_target(std::string_view text);
[[nodiscard]] std::string percent_encoded(std::string_view text);

}  // namespace rangefold::cli::serve
