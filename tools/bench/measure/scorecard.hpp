#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "measure/markdown.hpp"
#include "measure/race.hpp"

namespace bench {

struct Target {
  enum class Side : std::uint8_t { at_least, at_most };

  Side side;
  /// Each harder than the one before.
  Numbers bounds;
  /// "×" for a ratio.
  std::string unit;
};

Target at_least(Numbers bounds, std::string unit = "×");
Target at_most(Numbers bounds, std::string unit = "×");

struct Score {
  std::string measure;
  std::string ours;
  std::string beside;
  /// What the target is about. Nothing if a contender was skipped.
  std::optional<double> figure;
  Target target;
};

/// The figures that the project has set targets for.
class Scorecard {
 public:
  void add(Score score) { scores_.push_back(std::move(score)); }
  /// A ratio of times: theirs to ours for a target of at least so much, ours to theirs for one of at most.
  void add(const std::string& measure, const std::optional<Timing>& ours, const std::optional<Timing>& theirs,
           const Target& target);

  [[nodiscard]] std::size_t size() const { return scores_.size(); }
  /// Prints the scores from `first` on, if there are any.
  void print(std::size_t first = 0) const;

 private:
  std::vector<Score> scores_;
};

}  // namespace bench
