#pragma once

/// Chooses a layout by measuring candidates on a sample of the rows.

#include <cstddef>
#include <cstdint>
#include <vector>

#include "rangefold/box.hpp"
#include "rangefold/import.hpp"
#include "rangefold/options.hpp"

namespace rangefold {

struct AdviceOptions {
  /// Typical questions, on the sample's schema; a few hundred are enough. Empty: a mix of wide and small
  /// ones.
  std::vector<Box> boxes = {};
  /// Of the boxes that are made up when none are given.
  Relation relation = Relation::intersects;
  /// Candidates are built one at a time in a new folder under `temp`, or else under the system's.
  Resources resources = {};
};

/// One candidate. Times and pages are means for one box on the sample, warm and on one thread.
struct Trial {
  Layout layout;
  double count_seconds = 0;
  double sum_seconds = 0;  ///< For the first value; 0 if there is none.
  double count_pages = 0;
  /// An estimate for all the rows that the sample was drawn from, without the columns that have no role.
  std::uint64_t size_bytes = 0;
  std::size_t rollups = 0;  ///< How many the sample got. More rows get more, and gain more by them.
};

struct Advice {
  /// The smallest of the candidates that are about as fast as the fastest.
  Layout layout;
  std::vector<Trial> trials;
  std::size_t boxes_timed = 0;
};

/// Sizes are scaled to `sample.report.rows_kept`. A sample with no rows is ErrorCode::bad_input.
/// The advice rests on timings, so it can differ from run to run.
[[nodiscard]] Advice advise(const Sample& sample, const AdviceOptions& options = {});

}  // namespace rangefold
