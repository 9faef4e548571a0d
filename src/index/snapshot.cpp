#include "rangefold/snapshot.hpp"

#include <mutex>

#include "index/guard.hpp"
#include "index/planner.hpp"
#include "index/stored_rows.hpp"
#include "index/summaries.hpp"
#include "index/text_ids.hpp"

namespace rangefold {

namespace {

constexpr std::size_t boxes_per_task = 256;

/// Calls `answer(planner, position)` for each of `count` boxes.
template <class Answer>
void answer_batch(const Forest& forest, std::size_t count, const ReadOptions& options, Answer&& answer) {
  std::mutex cost_mutex;
  ThreadPool pool(threads_of(options));
  pool.run((count + boxes_per_task - 1) / boxes_per_task, [&](std::size_t task) {
    Planner planner(forest, options.plan, count <= boxes_per_task ? pool.threads() : 1);
    for (std::size_t at = task * boxes_per_task; at < std::min(count, (task + 1) * boxes_per_task); ++at)
      answer(planner, at);
    planner.finish();
    const std::scoped_lock lock(cost_mutex);
    planner.report(options.cost);
  });
}

WideSum add_up_scaled(const Forest& forest, const Region& region, unsigned value) {
  RowTree tree = forest.row_tree();
  WideSum sum;
  for (const auto& [root, box] : forest.roots(tree, region.boxes())) {
    LeafCursor cursor(tree, root, box, false);
    while (const std::optional<LeafRows> rows = cursor.next()) {
      const PackedColumn column = tree.leaf(rows->leaf).packed().column(tree.shape().value_word(value));
      rows->selection.for_each([&](unsigned row) { sum.add(scaled_down(column[row]), true); });
    }
  }
  return sum;
}

Summary summary_in(const Forest& forest, const Region& region, const Totals& totals, unsigned value,
                   Parts parts) {
  const ValueSummary& found = totals.values[value];
  const Type type = forest.table().value_type(value);
  const bool needs_scaling = parts.sum && overflowed(found, type);
  return summary_of(found, type, parts, needs_scaling ? add_up_scaled(forest, region, value) : WideSum());
}

Stats stats_of(const Forest& forest, Planner& planner, const Box& box, Parts parts) {
  const Region region = forest.region(box);
  const unsigned values = forest.table().shape().values;
  const Totals totals = planner.totals(region, low_bits(values), parts);
  Stats stats{totals.rows};
  stats.values.reserve(values);
  for (unsigned value = 0; value < values; ++value)
    stats.values.push_back(summary_in(forest, region, totals, value, parts));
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

std::uint64_t Snapshot::commit() const {
  return held(state_, "snapshot").transaction.commit();
}

Box Snapshot::box() const {
  return Box(held(state_, "snapshot").contents->table->shared_schema());
}

std::uint64_t Snapshot::count(const Box& box, const ReadOptions& options) const {
  return with_planner(state_, options, [&](const Forest& forest, Planner& planner) {
    return planner.count(forest.region(box));
  });
}

std::vector<std::uint64_t> Snapshot::count(std::span<const Box> boxes, const ReadOptions& options) const {
  return guarded([&] {
    const Forest forest = held(state_, "snapshot").forest();
    std::vector<std::uint64_t> counts(boxes.size());
    answer_batch(forest, boxes.size(), options, [&](Planner& planner, std::size_t at) {
      planner.add_count(forest.region(boxes[at]), counts[at]);
    });
    return counts;
  });
}

Summary Snapshot::summary(const Box& box, std::string_view value, Parts parts,
                          const ReadOptions& options) const {
  return with_planner(state_, options, [&](const Forest& forest, Planner& planner) {
    const unsigned index = schema().value_index(value);
    const Region region = forest.region(box);
    return summary_in(forest, region, planner.totals(region, 1U << index, parts), index, parts);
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
  static_cast<void>(held(state_, "snapshot"));
  return guarded([&] { return rows_in(state_, box, options); });
}

Rows Snapshot::fetch(RowId id, const QueryOptions& options) const {
  require_number_ids(*held(state_, "snapshot").contents->table);
  return guarded([&] { return row_with_id(state_, id, options); });
}

Rows Snapshot::fetch(std::string_view id, const QueryOptions& options) const {
  return guarded([&] {
    const Forest forest = held(state_, "snapshot").forest();
    return row_with_id(state_, id_of_text(forest.pages, forest.table(), forest.contents.manifest, id),
                       options);
  });
}

}  // namespace rangefold
