#include "measure/scorecard.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace bench {
namespace {

std::string show_bounds(std::span<const double> bounds, const std::string& unit) {
  Cells shown;
  for (const double bound : bounds) {
    shown.push_back((bound < 1000 ? fmt::format("{}", bound) : show_count(bound)) + unit);
  }
  return fmt::format("{}", fmt::join(shown, ", then "));
}

std::string verdict(double figure, const Target& target) {
  const std::span<const double> bounds = target.bounds;
  const std::size_t met = std::ranges::count_if(bounds, [&](double bound) {
    return target.side == Target::Side::at_least ? figure >= bound : figure <= bound;
  });
  if (met == bounds.size()) return "met";
  if (met == 0) return "**missed**";
  return fmt::format("met {}, **missed** {}", show_bounds(bounds.subspan(met - 1, 1), target.unit),
                     show_bounds(bounds.subspan(met, 1), target.unit));
}

Cells cells_of(const Score& score) {
  const Target& target = score.target;
  const std::string wanted =
      (target.side == Target::Side::at_least ? "≥ " : "≤ ") + show_bounds(target.bounds, target.unit);
  if (!score.figure) return {score.measure, score.ours, score.beside, "", wanted, "not measured"};
  return {score.measure, score.ours,
          score.beside,  show_number(*score.figure) + target.unit,
          wanted,        verdict(*score.figure, target)};
}

}  // namespace

Target at_least(Numbers bounds, std::string unit) {
  return {Target::Side::at_least, std::move(bounds), std::move(unit)};
}

Target at_most(Numbers bounds, std::string unit) {
  return {Target::Side::at_most, std::move(bounds), std::move(unit)};
}

void Scorecard::add(const std::string& measure, const std::optional<Timing>& ours,
                    const std::optional<Timing>& theirs, const Target& target) {
  Score score{measure, ours ? show_seconds(ours->seconds) : "skipped",
              theirs ? theirs->name + ": " + show_seconds(theirs->seconds) : "skipped", std::nullopt, target};
  if (ours && theirs) {
    const double speed_up = theirs->seconds / ours->seconds;
    score.figure = target.side == Target::Side::at_least ? speed_up : 1 / speed_up;
  }
  add(std::move(score));
}

void Scorecard::print(std::size_t first) const {
  std::vector<Cells> rows;
  for (const Score& score : std::span(scores_).subspan(first)) rows.push_back(cells_of(score));
  if (!rows.empty()) print_table({"Measure", "rangefold", "Beside", "Figure", "Target", "Result"}, rows);
}

}  // namespace bench
