#pragma once

#include "index/forest.hpp"
#include "index/guard.hpp"
#include "rangefold/snapshot.hpp"
#include "table/region.hpp"

namespace rangefold {

/// Answers counts and summaries, choosing for each box and run among the rollups, the row tree and the range
/// trees by what each would cost in pages. One serves one thread.
class Planner {
 public:
  /// A long search of a row tree is shared among `threads`.
  Planner(const Forest& forest, Plan plan, unsigned threads)
      : forest_(forest),
        plan_(plan),
        threads_(threads),
        rows_(forest.row_tree()),
        gone_(forest.row_tree(RunKind::gone)),
        planes_(forest.pages) {}

  /// Adds to `rows`, which is complete after finish(). Until then, several boxes' searches run in step.
  void add_count(const Region& region, RowCount& rows);
  void finish() { planes_.finish(); }
  [[nodiscard]] RowCount count(const Region& region);

  /// `wanted` has a bit for each value to summarise.
  [[nodiscard]] Totals totals(const Region& region, std::uint32_t wanted, Parts parts);

  [[nodiscard]] RowTree& row_tree() { return rows_; }
  /// Adds what was read so far, if `cost` is not null.
  void report(ReadCost* cost) const;

 private:
  /// One search of a range tree, whose answer is added or subtracted.
  struct Term {
    std::size_t tree;
    KeyBox box;
    bool is_subtracted;
  };

  /// How range trees would answer: by one search, or else by several, of its corners or its lists' items.
  struct TreePlan {
    double pages;
    std::size_t tree = 0;
    std::vector<Term> terms;
  };

  [[nodiscard]] std::optional<TreePlan> cheapest_tree(const Run& run, const KeyBox& box);
  [[nodiscard]] bool by_corners(const Run& run, const KeyBox& box, std::size_t interval, bool is_subtracted,
                                std::vector<Term>& terms);
  [[nodiscard]] std::optional<TreePlan> plan_items(const Run& run, const KeyBox& box, unsigned sums);
  /// Nothing if they cannot answer, or may not.
  [[nodiscard]] std::optional<TreePlan> plan_trees(const Run& run, const KeyBox& box, unsigned sums);
  /// How many pages the rollups or the row tree may read before the range trees would be cheaper; 0 if it is
  /// not worth a try.
  [[nodiscard]] double row_tree_budget(const std::optional<TreePlan>& trees) const;
  void ask_trees(const Run& run, const KeyBox& box, const TreePlan& plan, PlaneAnswer answer);
  [[nodiscard]] RowTree& tree_of(const Run& run) { return run.kind == RunKind::rows ? rows_ : gone_; }
  /// As RowTree::add_totals().
  bool add_by_rows(const Run& run, const KeyBox& box, Totals& totals, double pages = any_pages);
  /// Those of a gone run are subtracted.
  void add_count(const Run& run, const KeyBox& box, RowCount& rows);
  /// Adds the count, and returns the values whose sums it could add.
  [[nodiscard]] std::uint32_t add_sums_by_trees(const Run& run, const KeyBox& box, const TreePlan& plan,
                                                std::uint32_t summed, Totals& totals);
  /// False if they cannot answer for the cost of so many pages, or may not.
  bool add_by_rollups(const Run& run, const KeyBox& box, Parts parts, Totals& totals, double pages);
  void add_extremes(const Run& run, const KeyBox& box, Parts parts, std::uint32_t values, Totals& totals);
  /// With its gone rows, and without.
  void add_totals(const Run& run, const KeyBox& box, Parts parts, Totals& totals);
  void add_live_totals(const Run& run, const KeyBox& box, Parts parts, Totals& totals);

  Forest forest_;
  Plan plan_;
  unsigned threads_;
  RowTree rows_;
  RowTree gone_;
  PlaneSearch planes_;
  ReadCost cost_;
};

[[nodiscard]] inline unsigned threads_of(const ReadOptions& options) {
  return options.threads == 0 ? core_count() : std::min(options.threads, 256U);
}

/// Runs the body of a snapshot's public function: `ask(forest, planner)`.
template <class Ask>
auto with_planner(const std::shared_ptr<const detail::SnapshotState>& snapshot, const ReadOptions& options,
                  Ask&& ask) {
  return guarded([&] {
    const Forest forest = held(snapshot, "snapshot").forest();
    Planner planner(forest, options.plan, threads_of(options));
    auto answer = ask(forest, planner);
    planner.report(options.cost);
    return answer;
  });
}

}  // namespace rangefold
