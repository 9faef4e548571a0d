#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace rangefold::c_api {

/// The "name=value" strings of one call. The call asks for each name that it knows, and then refuses the
/// rest.
class OptionList {
 public:
  /// NULL is none.
  explicit OptionList(const char* const* options);

  /// Of an option that may be repeated.
  [[nodiscard]] std::vector<std::string> all(std::string_view name);
  [[nodiscard]] std::optional<std::string> text(std::string_view name);
  /// `true` or `false`.
  [[nodiscard]] std::optional<bool> truth(std::string_view name);
  [[nodiscard]] std::optional<std::uint64_t> number(std::string_view name, std::uint64_t most = UINT64_MAX);

  void refuse_unknown() const;

 private:
  std::vector<std::pair<std::string_view, std::string_view>> given_;
  std::vector<std::string_view> known_;
};

}  // namespace rangefold::c_api
