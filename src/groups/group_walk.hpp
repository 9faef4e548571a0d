#pragma once

/// This folder answers `group` over all runs and threads. Start here, at the walk that finds the groups.
/// binning.hpp makes bins of a step, and group_stream.cpp sorts the groups and gives them out as rows.

#include <functional>
#include <vector>

#include "groups/binning.hpp"
#include "index/forest.hpp"
#include "rangefold/snapshot.hpp"
#include "rollups/group_map.hpp"

namespace rangefold {

/// What rows are grouped by and what is added up of them.
///
/// A group has a label for each key: the key's word, or what its binning makes of that. A missing key keeps
/// its word. If some row may hold the greatest integer, one more label is like RowShape::greatest_key.
class Grouping {
 public:
  using Key = GroupKey;
  /// A value has a second, scaled one if its sum might overflow.
  struct Measure {
    unsigned value;
    bool is_float;
    bool is_scaled = false;
  };

  /// The measures start with one for each of `values`.
  Grouping(const Forest& forest, std::vector<Key> keys, std::span<const unsigned> values,
           bool wants_extremes = true);
  /// Says that each key's labels are below its size, and their product small, so that groups need no hashing.
  void bound_labels(std::vector<std::size_t> sizes) { label_sizes_ = std::move(sizes); }
  [[nodiscard]] const std::vector<std::size_t>& label_sizes() const { return label_sizes_; }

  [[nodiscard]] const std::vector<Key>& keys() const { return keys_; }
  [[nodiscard]] const std::vector<Measure>& measures() const { return measures_; }
  [[nodiscard]] bool has_scaled() const { return !measures_.empty() && measures_.back().is_scaled; }
  [[nodiscard]] bool marks_greatest() const { return marks_greatest_; }
  /// If not, the groups' minima and maxima mean nothing.
  [[nodiscard]] bool wants_extremes() const { return wants_extremes_; }
  [[nodiscard]] unsigned labels() const { return keys_.size() + (marks_greatest_ ? 1 : 0); }

  /// Adds one part of a group to another.
  void add(std::span<const ValueSummary> part, std::span<ValueSummary> to) const;
  /// Adds some groups to all so far. It may empty `part`.
  void take(GroupMap& part, std::optional<GroupMap>& all) const;
  /// Of the value that is so far into those that were given.
  [[nodiscard]] Summary summary(std::span<const ValueSummary> group, std::size_t position) const;

 private:
  std::vector<Key> keys_;
  std::vector<Measure> measures_;
  std::vector<std::size_t> label_sizes_;
  bool marks_greatest_;
  bool wants_extremes_;
};

/// Takes from each run's rollups what they can answer, and for the rest walks the row trees on the
/// workspace's threads. A subtree that lies in the region and in one group adds its stored summaries, and
/// other leaves are read column by column. `take` gets maps of groups, one at a time, whenever a thread's
/// memory is full and at the end; so a group may come in several parts, and some may have no rows.
void walk_groups(const Forest& forest, const Region& region, const Grouping& grouping, Workspace& workspace,
                 const ReadOptions& options, const std::function<void(GroupMap&)>& take);

}  // namespace rangefold
