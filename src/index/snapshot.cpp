#include "rangefold/snapshot.hpp"

#include <cmath>
#include <mutex>

#include "index/guard.hpp"
#include "index/planner.hpp"
#include "index/row_stream.hpp"

namespace rangefold {

namespace {

constexpr std::size_t boxes_per_task = 256;

/// Calls `answer(planner, position)` for each of `count` boxes.
template <class Answer>
void answer_batch(const Forest& forest, std::size_t count, const ReadOptions& options, Answer&& answer) {
  std::mutex cost_mutex;
  ThreadPool pool(options.threads == 0 ? core_count() : std::min(options.threads, 256U));
  pool.run((count + boxes_per_task - 1) / boxes_per_task, [&](std::size_t task) {
    Planner planner(forest, options.plan);
    for (std::size_t at = task * boxes_per_task; at < std::min(count, (task + 1) * boxes_per_task); ++at)
      answer(planner, at);
    planner.finish();
    const std::scoped_lock lock(cost_mutex);
    planner.report(options.cost);
  });
}

/// A float sum whose parts overflowed, added up again at a smaller scale. The sum may be finite after all,
/// and the mean always is.
void add_up_scaled(const Forest& forest, const Region& region, unsigned value, Summary& summary) {
  constexpr int scale = 64;
  RowTree tree = forest.row_tree();
  WideSum sum;
  for (const KeyBox& box : region.boxes()) {
    for (const std::byte* root : forest.roots(tree, box)) {
      LeafCursor cursor(tree, root, box, false);
      while (const std::optional<LeafRows> rows = cursor.next()) {
        const PackedColumn column = tree.leaf(rows->leaf).packed().column(tree.shape().value_word(value));
        rows->selection.for_each([&](unsigned row) {
          sum.add(WideSum::of_floats(std::ldexp(decode_float(column[row]), -scale)), true);
        });
      }
    }
  }
  summary.sum = std::ldexp(sum.rounded(), scale);
  summary.mean = std::ldexp(sum.rounded() / static_cast<double>(summary.count), scale);
}

Summary summary_of(const Forest& forest, const Region& region, const Totals& totals, unsigned value,
                   Parts parts) {
  const ValueSummary& found = totals.values[value];
  const Type type = forest.table().value_type(value);
  Summary summary;
  if (found.min <= found.max && parts.min) summary.min = cell_of(found.min, type);
  if (found.min <= found.max && parts.max) summary.max = cell_of(found.max, type);
  if (type == Type::floating) summary.sum = 0.0;
  if (!parts.sum || found.tally.present == 0) return summary;

  summary.count = found.tally.present;
  if (type == Type::integer) {
    summary.sum = found.tally.sum.integer();
    summary.mean = static_cast<double>(static_cast<long double>(found.tally.sum.integer()) / summary.count);
  } else if (const double sum = found.tally.sum.rounded(); std::isfinite(sum)) {
    summary.sum = sum;
    summary.mean = sum / static_cast<double>(summary.count);
  } else {
    add_up_scaled(forest, region, value, summary);
  }
  return summary;
}

Stats stats_of(const Forest& forest, Planner& planner, const Box& box, Parts parts) {
  const Region region(forest.table(), box);
  const unsigned values = forest.table().shape().values;
  const Totals totals = planner.totals(region, low_bits(values), parts);
  Stats stats{totals.rows};
  stats.values.reserve(values);
  for (unsigned value = 0; value < values; ++value)
    stats.values.push_back(summary_of(forest, region, totals, value, parts));
  return stats;
}

}  // namespace

const Schema& Snapshot::schema() const {
  return held(state_, "snapshot").contents->table->schema();
}

const Layout& Snapshot::layout() const {
  return held(state_, "snapshot").contents->table->layout();
}

std::uint64_t Snapshot::size() const {
  return held(state_, "snapshot").contents->rows;
}

Box Snapshot::box() const {
  return Box(held(state_, "snapshot").contents->table->shared_schema());
}

std::uint64_t Snapshot::count(const Box& box, const ReadOptions& options) const {
  return with_planner(state_, options, [&](const Forest& forest, Planner& planner) {
    return planner.count(Region(forest.table(), box));
  });
}

std::vector<std::uint64_t> Snapshot::count(std::span<const Box> boxes, const ReadOptions& options) const {
  return guarded([&] {
    const Forest forest = held(state_, "snapshot").forest();
    std::vector<std::uint64_t> counts(boxes.size());
    answer_batch(forest, boxes.size(), options, [&](Planner& planner, std::size_t at) {
      planner.add_count(Region(forest.table(), boxes[at]), counts[at]);
    });
    return counts;
  });
}

Summary Snapshot::summary(const Box& box, std::string_view value, Parts parts,
                          const ReadOptions& options) const {
  return with_planner(state_, options, [&](const Forest& forest, Planner& planner) {
    const unsigned index = schema().value_index(value);
    const Region region(forest.table(), box);
    return summary_of(forest, region, planner.totals(region, 1U << index, parts), index, parts);
  });
}

Stats Snapshot::stats(const Box& box, Parts parts, const ReadOptions& options) const {
  return with_planner(state_, options, [&](const Forest& forest, Planner& planner) {
    return stats_of(forest, planner, box, parts);
  });
}

std::vector<Stats> Snapshot::stats(std::span<const Box> boxes, Parts parts,
                                   const ReadOptions& options) const {
  return guarded([&] {
    const Forest forest = held(state_, "snapshot").forest();
    std::vector<Stats> all(boxes.size());
    answer_batch(forest, boxes.size(), options, [&](Planner& planner, std::size_t at) {
      all[at] = stats_of(forest, planner, boxes[at], parts);
    });
    return all;
  });
}

Rows Snapshot::query(const Box& box, const QueryOptions& options) const {
  return guarded([&] {
    return rows_in(state_, Region(*held(state_, "snapshot").contents->table, box).boxes(), options);
  });
}

Rows Snapshot::fetch(RowId id, const QueryOptions& options) const {
  static_cast<void>(held(state_, "snapshot"));
  return guarded([&] { return row_with_id(state_, id, options); });
}

}  // namespace rangefold
