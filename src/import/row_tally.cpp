#include "import/row_tally.hpp"

#include <fmt/format.h>

namespace rangefold::import {
namespace {

constexpr std::size_t max_listed_lines = 5;

}  // namespace

void RowTally::add(const SurveyedFile& file, std::uint64_t line) {
  if (count_++ < max_listed_lines) first_places_.push_back({&file, line});
}

std::optional<std::string> RowTally::describe(std::string_view what) const {
  if (count_ == 0) return {};
  std::string sentence = fmt::format("{} {} {}", count_, count_ == 1 ? "row" : "rows", what);
  for (std::size_t i = 0; i < first_places_.size(); ++i) {
    const Place& place = first_places_[i];
    if (i != 0 && first_places_[i - 1].file == place.file) {
      sentence += fmt::format(", {}", place.line);
      continue;
    }
    const bool has_more = i + 1 < first_places_.size() && first_places_[i + 1].file == place.file;
    sentence += fmt::format("{} {}, {} {}", i == 0 ? ':' : ';', place.file->input.name(),
                            has_more ? "lines" : "line", place.line);
  }
  if (count_ > first_places_.size()) sentence += fmt::format(" and {} more", count_ - first_places_.size());
  return sentence;
}

}  // namespace rangefold::import
