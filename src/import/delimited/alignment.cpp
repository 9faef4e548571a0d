#include "import/delimited/alignment.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rangefold::import {

namespace {

bool is_tight(const LinePlaces& places) {
  return std::ranges::all_of(places, [](const Place& place) { return place.extra_spaces == 0; });
}

bool overlap(const Place& left, const Place& right) {
  return left.begin < right.end && right.begin < left.end;
}

}  // namespace

Alignment::Alignment(std::span<const LinePlaces* const> lines, std::size_t width)
    : width_(width), has_single_spaces_(true) {
  std::size_t full_lines = 0;
  std::size_t fitting_lines = 0;
  for (const LinePlaces* line : lines) {
    if (line->size() != width) continue;
    ++full_lines;
    has_single_spaces_ = has_single_spaces_ && is_tight(*line);
    LinePlaces widened = *line;
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      widened[column].begin = std::min(widened[column].begin, columns_[column].begin);
      widened[column].end = std::max(widened[column].end, columns_[column].end);
    }
    const auto touch = [](const Place& left, const Place& right) { return left.end >= right.begin; };
    if (std::ranges::adjacent_find(widened, touch) != widened.end()) continue;
    columns_ = std::move(widened);
    ++fitting_lines;
  }
  // A cell that overflows its column may push a line out of place now and then.
  if (3 * fitting_lines < 2 * full_lines) columns_.clear();
}

std::vector<std::size_t> Alignment::columns_of(const LinePlaces& places) const {
  std::vector<std::size_t> found;
  for (const Place& place : places) {
    const auto is_above = [&](const Place& column) { return overlap(place, column); };
    const auto column =
        std::ranges::partition_point(columns_, [&](const Place& one) { return one.end <= place.begin; });
    const auto number = static_cast<std::size_t>(column - columns_.begin());
    const bool is_sure = column != columns_.end() && is_above(*column) &&
                         (column + 1 == columns_.end() || !is_above(column[1]));
    if (!is_sure || (!found.empty() && found.back() == number)) return {};
    found.push_back(number);
  }
  return found;
}

/// A full row, in which a cell with a space in it makes up for an empty column.
bool Alignment::hides_gap(const LinePlaces& places) const {
  bool has_empty_column = false;
  bool has_crowded_column = false;
  auto place = places.begin();
  for (const Place& column : columns_) {
    while (place != places.end() && place->end <= column.begin) ++place;
    const auto is_under = [&](std::ptrdiff_t step) {
      return places.end() - place > step && overlap(place[step], column);
    };
    has_empty_column |= !is_under(0);
    has_crowded_column |= is_under(1) && place[1].extra_spaces == 0;
  }
  return has_empty_column && has_crowded_column;
}

void Alignment::place(const LinePlaces& places, Record& record) const {
  if (width_ == 0 || places.size() > width_ || is_tight(places)) return;
  if (places.size() == width_ && (has_single_spaces_ || !hides_gap(places))) return;

  std::vector<std::size_t> columns = columns_of(places);
  if (columns.empty() && has_single_spaces_) {
    for (const Place& place : places)
      columns.push_back((columns.empty() ? 0 : columns.back() + 1) + place.extra_spaces);
    if (columns.back() >= width_) columns.clear();
  }
  if (columns.empty()) {
    record.fault = fmt::format(
        "the row has a gap, and its cells do not stand under the {} columns; write NA in the gap", width_);
    record.cells.clear();
    return;
  }
  std::vector<std::string_view> placed(width_, "");
  for (std::size_t cell = 0; cell < columns.size(); ++cell) placed[columns[cell]] = record.cells[cell];
  record.cells = std::move(placed);
}

}  // namespace rangefold::import
