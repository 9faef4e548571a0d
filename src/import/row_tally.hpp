#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "import/input.hpp"

namespace rangefold::import {

/// Rows of one kind that a warning is about: their number, and the lines of the first few.
class RowTally {
 public:
  void add(const Input& input, std::uint64_t line);
  [[nodiscard]] std::uint64_t count() const { return count_; }
  /// "3 rows `what`: FILE, lines 5, 8, 13", if there are any.
  [[nodiscard]] std::optional<std::string> describe(std::string_view what) const;

 private:
  struct Place {
    const Input* input;
    std::uint64_t line;
  };

  std::uint64_t count_ = 0;
  std::vector<Place> first_places_;
};

/// `marked` is a marked message.
void add_warning(ImportReport& report, const std::string& marked, bool is_notice = false);

}  // namespace rangefold::import
