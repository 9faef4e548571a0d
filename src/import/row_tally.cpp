#include "import/row_tally.hpp"

#include <fmt/format.h>

namespace rangefold::import {
namespace {

constexpr std::size_t max_listed_lines = 5;

}  // namespace

void RowTally::add(const Input& input, std::uint64_t line) {
  if (count_++ < max_listed_lines) first_places_.push_back({&input, line});
}

std::optional<std::string> RowTally::describe(std::string_view what) const {
  if (count_ == 0) return {};
  std::string sentence = fmt::format("{} {} {}", count_, count_ == 1 ? "row" : "rows", what);
  for (std::size_t i = 0; i < first_places_.size(); ++i) {
    const Place& place = first_places_[i];
    if (i != 0 && first_places_[i - 1].input == place.input) {
      sentence += fmt::format(", {}", static_cast<std::int64_t>(place.line));
      continue;
    }
    const bool has_more = i + 1 < first_places_.size() && first_places_[i + 1].input == place.input;
    sentence += fmt::format("{} {}, {}{} {}", i == 0 ? ':' : ';', place.input->name(), place.input->unit(),
                            has_more ? "s" : "", static_cast<std::int64_t>(place.line));
  }
  if (count_ > first_places_.size()) sentence += fmt::format(" and {} more", count_ - first_places_.size());
  return sentence;
}

void add_warning(ImportReport& report, const std::string& marked, bool is_notice) {
  report.warning_messages.push_back({Message(marked), is_notice});
  report.warnings.push_back(Message(marked).text());
}

}  // namespace rangefold::import
