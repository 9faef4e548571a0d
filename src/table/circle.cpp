// Conditions on a circular side, as boxes on a row's two ends and its hidden key that says whether it wraps.
//
// A *piece* is a range that does not wrap round. On a circle from 0 to 360, the side 350..10 has two:
// 350..360 and 0..10. Several conditions may leave more. That makes many cases for each relation, so the
// boxes are found by trying the definition, relates(), and not worked out case by case:
// 1. Reduce the conditions to pieces of the circle.
// 2. Cut the words into *sectors* at the pieces' ends. relates() compares a row's ends with those alone,
//    so rows whose ends lie in the same two sectors all match or all fail.
// 3. For rows that wrap, and for those that do not, try one row from each pair of sectors. A pair that no
//    such row can lie in may come out either way, which does no harm.
// 4. Join the pairs that match into boxes. A row lies in one pair, and so in at most one box.

#include "table/circle.hpp"

#include <algorithm>
#include <cmath>

#include "table/key_scale.hpp"
#include "table/region.hpp"

namespace rangefold {

namespace {

using Pieces = std::vector<CutRange>;

/// Step 1: what all the conditions leave of the circle. An unbounded end stops at the circle's.
Pieces asked_pieces(const std::vector<detail::Condition>& conditions, CutRange circle, Type type) {
  Pieces common{CutRange{}};
  for (const detail::Condition& condition : conditions) {
    CutRange range = cuts_of(condition, type);
    if (condition.low == -HUGE_VAL) range.low = circle.low;
    if (condition.high == HUGE_VAL) range.high = circle.high;
    const Pieces own = condition.low > condition.high
                           ? Pieces{{circle.low, range.high}, {range.low, circle.high}}
                           : Pieces{range};
    Pieces next;
    for (const CutRange a : common) {
      for (const CutRange b : own) {
        const CutRange both{std::max(a.low, b.low), std::min(a.high, b.high)};
        if (!both.empty()) next.push_back(both);
      }
    }
    common = std::move(next);
  }
  return common;
}

/// Whether a row with the pieces `own` matches. Cuts are whole numbers, so a margin of 1 makes ≤ strict.
bool relates(std::span<const CutRange> own, std::span<const CutRange> asked, Relation relation) {
  if (relation == Relation::intersects || relation == Relation::overlaps) {
    const Cut margin = relation == Relation::overlaps ? 1 : 0;
    return std::ranges::any_of(own, [&](CutRange row) {
      return std::ranges::any_of(asked, [&](CutRange query) {
        return row.low + margin <= query.high && row.high >= query.low + margin;
      });
    });
  }
  const auto outer = relation == Relation::within ? asked : own;
  return std::ranges::all_of(relation == Relation::within ? own : asked, [&](CutRange inner) {
    return std::ranges::any_of(
        outer, [&](CutRange around) { return around.low <= inner.low && inner.high <= around.high; });
  });
}

/// Step 2: each sector's first word. All words of a sector compare alike with every end of a piece.
std::vector<Word> sector_starts(const Pieces& asked) {
  std::vector<Word> starts{0};
  for (const CutRange piece : asked) {
    for (const Cut end : {piece.low, piece.high}) {
      // The first word at or above the end, and the first above it: the cut of a word w is 2w. If the end is
      // a word they differ, and it is a sector by itself.
      for (const Cut start : {(end + 1) >> 1, (end >> 1) + 1}) {
        if (start > 0 && start <= Cut{max_word}) starts.push_back(static_cast<Word>(start));
      }
    }
  }
  std::ranges::sort(starts);
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
  return starts;
}

/// Steps 3 and 4. `matches` is asked about the first words of a sector for the low end and one for the high.
/// A low sector's *pattern* says which high sectors match with it. Neighbours with one pattern make a
/// band, and each unbroken series of matches in a band makes a box.
template <class Matches>
void add_matching(const std::vector<Word>& starts, Matches&& matches, const KeyBox& base, unsigned low_key,
                  unsigned high_key, std::vector<KeyBox>& boxes) {
  const auto last_of = [&](std::size_t sector) {
    return sector + 1 < starts.size() ? starts[sector + 1] - 1 : max_word;
  };
  const auto pattern_of = [&](std::size_t low) {
    std::vector<bool> pattern;
    pattern.reserve(starts.size());
    for (const Word high : starts) pattern.push_back(matches(starts[low], high));
    return pattern;
  };
  for (std::size_t low = 0, low_end = 1; low < starts.size(); low = low_end++) {
    const std::vector<bool> pattern = pattern_of(low);
    while (low_end < starts.size() && pattern_of(low_end) == pattern) ++low_end;
    for (std::size_t high = 0, high_end = 1; high < starts.size(); high = high_end++) {
      while (high_end < starts.size() && pattern[high_end] == pattern[high]) ++high_end;
      if (!pattern[high]) continue;
      KeyBox& box = boxes.emplace_back(base);
      box.set(high_key, starts[high], last_of(high_end - 1));
      box.set(low_key, starts[low], last_of(low_end - 1));
    }
  }
}

}  // namespace

std::vector<KeyBox> boxes_on_circle(const Table& table, const IntervalKeys& interval,
                                    const std::vector<detail::Condition>& conditions, Relation relation) {
  const Dimension& side = table.schema().dimensions()[interval.dimension];
  const ColumnSlot& slot = table.slots()[side.low_column];
  const CutRange circle{cut_at(side.circle->start, slot.type), cut_at(side.circle->end, slot.type)};
  const Pieces asked = asked_pieces(conditions, circle, slot.type);
  std::vector<KeyBox> boxes;
  if (asked.empty()) return boxes;
  const std::vector<Word> starts = sector_starts(asked);

  for (const Word wraps : {0, 1}) {
    const auto matches = [&](Word low, Word high) {
      if (wraps == 0) return relates(std::array{CutRange{cut_at(low), cut_at(high)}}, asked, relation);
      return relates(std::array{CutRange{cut_at(low), circle.high}, CutRange{circle.low, cut_at(high)}},
                     asked, relation);
    };
    KeyBox base;
    base.set(*interval.wraps, wraps, wraps);
    add_matching(starts, matches, base, interval.low, interval.high, boxes);
  }
  return boxes;
}

}  // namespace rangefold
