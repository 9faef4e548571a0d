#include "index/run.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "rollups/rollups.hpp"

namespace rangefold {

namespace {

/// In the units that the writers report: a row placed in one structure.
std::uint64_t build_work(const RunPlan& plan, RowCount rows) {
  double per_row = 2;
  for (const RangeTreeSpec& tree : plan.trees) per_row += tree.estimate_copies(rows);
  return static_cast<std::uint64_t>(per_row * static_cast<double>(rows));
}

bool needs_trees(const Table& table, const RollupChoice& choice) {
  return table.layout().rollups != Rollups::instead_of_trees || !choice.replaces_trees ||
         !table.intervals().empty();
}

Run finish_rows(PageWriter& writer, const Table& table, RunKind kind, PageRef root) {
  writer.finish_step();
  return {table, kind, RowTree(writer.pages(), table.rows(kind)).describe(root)};
}

}  // namespace

Run::Run(const Table& table, RunKind of_kind, Subtree root) : kind(of_kind), rows(std::move(root)) {
  for (const RangeTreeSpec& tree : table.trees()) tree_searches.push_back(tree.estimate_searches(size()));
  if (kind == RunKind::gone) id_filter = std::make_shared<IdFilter>();
}

RowCount Run::gone_rows() const {
  RowCount count = 0;
  for (const Run& part : gone) count += part.size();
  return count;
}

std::optional<RowPlace> Run::find(const Table& table, RowTree& tree, RowId id) const {
  const auto has_id = [&](const Run& part) {
    return part.id_map.has(tree.pages(), table.rows(RunKind::gone), encode_integer(id));
  };
  const std::optional<RowPlace> place = id_map.find(table.rows(kind), tree, rows.ref(), id);
  return place && std::ranges::any_of(gone, has_id) ? std::nullopt : place;
}

std::optional<KeyBox> clip_to(const Run& run, const KeyBox& box) {
  std::optional<KeyBox> clipped(box);
  for (std::uint32_t keys = box.restricted(); keys != 0; keys &= keys - 1) {
    const unsigned key = std::countr_zero(keys);
    const Word least = run.rows.low(key);
    const Word greatest = run.rows.high(key);
    const Placement placement = box.place(key, least, greatest);
    if (placement == Placement::outside) {
      clipped.reset();
      break;
    }
    if (placement == Placement::inside) clipped->drop_list(key);
    clipped->set(key, box.low(key) <= least ? 0 : box.low(key),
                 box.high(key) >= greatest ? max_word : box.high(key));
  }
  return clipped;
}

RunPlan plan_run(const Table& table, const Spool& rows, RunKind kind, RowCount larger_run) {
  RunPlan plan{kind};
  if (table.has_rollups()) plan.rollups = choose_rollups(table.rows(kind), rows, larger_run);
  if (needs_trees(table, plan.rollups)) plan.trees = table.trees();
  return plan;
}

Run build_run(PageWriter& writer, const Table& table, const RunPlan& plan, Spool rows, Ids ids) {
  Workspace& workspace = writer.workspace();
  workspace.begin_stage("indexing", build_work(plan, rows.size()));
  const RowTreeSpec& spec = table.rows(plan.kind);
  // The trees rely on ids to break ties.
  if (ids == Ids::unchecked) IdMap::require_unique(spec, rows);
  const RollupList list = begin_rollups(writer, plan.rollups);
  const PageRef row_tree =
      build_row_tree(writer, led_by(spec, plan.rollups.slabs, rows.size()), rows, plan.trees.empty());
  if (plan.trees.empty()) rows.clear();
  Run run = finish_rows(writer, table, plan.kind, row_tree);
  run.trees.resize(plan.trees.size());
  workspace.parallel(run.trees.size() + 2, run.size(), [&](std::size_t task) {
    if (task < run.trees.size()) {
      run.trees[task] = build_range_tree(writer, plan.trees[task], rows);
    } else if (task == run.trees.size()) {
      run.id_map = IdMap::build(writer, spec, run.rows);
    } else if (!plan.rollups.rollups.empty()) {
      run.rollups = build_rollups(writer, spec, run.rows, plan.rollups, list);
    }
  });
  writer.finish_step();
  return run;
}

Run update_run(PageWriter& writer, const Table& table, const Run& run, Change change, const Spool& batch) {
  Workspace& workspace = writer.workspace();
  workspace.begin_stage(change == Change::insert ? "inserting" : "deleting", 0);
  const RowTreeSpec& spec = table.rows(run.kind);
  Run updated =
      finish_rows(writer, table, run.kind, update_row_tree(writer, spec, run.rows.ref(), change, batch));
  updated.trees.resize(run.trees.size());
  workspace.parallel(run.trees.size() + 1, batch.size(), [&](std::size_t task) {
    if (task < run.trees.size()) {
      updated.trees[task] = update_range_tree(writer, table.trees()[task], run.trees[task], change, batch);
    } else if (change == Change::erase) {
      updated.id_map = run.id_map.without(writer, spec, batch);
    } else {
      // A batch of inserts is a good share of the run, and pays for a new map.
      run.id_map.visit_pages(writer.pages(), spec, writer.freeing());
      updated.id_map = IdMap::build(writer, spec, updated.rows);
    }
  });
  writer.finish_step();
  return updated;
}

std::vector<std::string> part_names(const Table& table) {
  std::vector<std::string> names{"rows", "other columns", "id map"};
  for (const auto& keys : *table.layout().trees)
    names.push_back(fmt::format("tree {}", fmt::join(keys, ",")));
  names.insert(names.end(), {"rollups", "deleted rows"});
  return names;
}

void visit_run_pages(const Pages& pages, const Table& table, const Run& run,
                     const std::function<void(std::size_t, PageRef)>& visit) {
  const auto in_part = [&](std::size_t part) { return [&visit, part](PageRef ref) { visit(part, ref); }; };
  const RowTreeSpec& spec = table.rows(run.kind);
  RowTree(pages, spec).visit_pages(run.rows.ref(), in_part(0), in_part(1));
  run.id_map.visit_pages(pages, spec, in_part(2));
  for (std::size_t tree = 0; tree < run.trees.size(); ++tree) {
    visit_range_tree_pages(pages, table.trees()[tree], run.trees[tree], in_part(3 + tree));
  }
  visit_rollup_pages(pages, spec, run.rollups, in_part(3 + table.trees().size()));
  for (const Run& part : run.gone)
    visit_run_pages(pages, table, part,
                    [&](std::size_t, PageRef ref) { visit(4 + table.trees().size(), ref); });
}

void free_run(PageWriter& writer, const Table& table, const Run& run) {
  visit_run_pages(writer.pages(), table, run, [&](std::size_t /*part*/, PageRef ref) { writer.free(ref); });
}

}  // namespace rangefold
