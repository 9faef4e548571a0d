#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cells/number.hpp"

namespace rangefold::cells {

/// The spellings of a missing cell: the usual ones, and a user's own. One that is a number stands for that
/// number however it is written: `-9999` for `-9999.0` too.
class Missing {
 public:
  Missing() = default;
  explicit Missing(std::span<const std::string> own) {
    for (const std::string& spelling : own) {
      own_.emplace_back(trim(spelling));
      if (const std::optional<Number> number = read_number(spelling, Notation::plain))
        numbers_.push_back(*number);
    }
  }

  [[nodiscard]] bool has_own() const { return !own_.empty(); }
  /// In a column of numbers or times.
  [[nodiscard]] bool matches(std::string_view cell) const {
    return is_missing(cell) || (has_own() && is_own(cell));
  }
  /// In a column of text, where `NA` is text.
  [[nodiscard]] bool is_own_text(std::string_view cell) const {
    return std::ranges::find(own_, trim(cell)) != own_.end();
  }

  bool operator==(const Missing& other) const { return own_ == other.own_; }

 private:
  [[nodiscard]] bool is_own(std::string_view cell) const {
    if (is_own_text(cell)) return true;
    const std::optional<double> nearest = numbers_.empty() ? std::nullopt : parse_float(cell);
    return nearest && std::ranges::any_of(numbers_, [&](const Number& number) {
             return number.nearest == *nearest && number.whole == read_number(cell, Notation::plain)->whole;
           });
  }

  std::vector<std::string> own_;
  std::vector<Number> numbers_;
};

}  // namespace rangefold::cells
