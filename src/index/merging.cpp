#include "index/merging.hpp"

#include "index/gone_rows.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace {

/// A batch of more than a third of a run would touch every page, and BUILD leaves them fuller.
constexpr RowCount rebuild_ratio = 3;

void add_due_merges(const Manifest& manifest, const std::vector<Run>& runs, std::vector<MergeJob>& due) {
  std::vector<const Run*> job;
  RowCount rows = 0;
  const auto close_job = [&] {
    if (job.size() > 1 || (!job.empty() && run_ratio * job[0]->gone_rows() > rows)) {
      due.push_back({job[0]->kind});
      for (const Run* run : job) due.back().runs.push_back(*run);
    }
    job.clear();
    rows = 0;
  };
  for (auto run = runs.rbegin(); run != runs.rend(); ++run) {
    if (manifest.is_being_merged(*run)) continue;
    // A much larger third run waits for a merge of its own, during which readers then have fewer to search.
    if (run->size() >= (job.size() > 1 ? 2 : run_ratio) * rows) close_job();
    job.push_back(&*run);
    rows += run->size();
  }
  close_job();
}

/// Moves a run's live rows to `into`, and frees its pages.
void dissolve(PageWriter& writer, const Table& table, const Run& run, Spool& into) {
  writer.workspace().begin_stage("merging", run.live_rows());
  RowTree tree(writer.pages(), table.rows(run.kind));
  const GoneRows gone(table, run);
  copy_rows(tree, tree.read(run.rows.ref()), gone.hidden_from({}), into);
  free_run(writer, table, run);
}

/// Whether it is best to send its gone rows, and then so many new ones, down a run's trees.
bool takes_batches(const Table& table, const Run& run, RowCount new_rows) {
  // A run without rollups looks again each time that it doubles.
  const bool doubles = std::bit_width(run.live_rows() + new_rows) > std::bit_width(run.size());
  const RowCount batches = (new_rows > 0 ? 1 : 0) + (run.gone.empty() ? 0 : 1);
  return !run.rollups && !(table.has_rollups() && doubles) &&
         batches * rebuild_ratio * (new_rows + run.gone_rows()) <= run.size();
}

}  // namespace

RowCount MergeJob::rows() const {
  RowCount count = 0;
  for (const Run& run : runs) count += run.size();
  return count;
}

std::vector<PageRef> MergeJob::names() const {
  std::vector<PageRef> all;
  for (const Run& run : runs) {
    all.push_back(run.name());
    for (const Run& part : run.gone) all.push_back(part.name());
  }
  return all;
}

std::vector<MergeJob> due_merges(const Manifest& manifest) {
  std::vector<MergeJob> due;
  add_due_merges(manifest, manifest.runs, due);
  for (const Run& run : manifest.runs) add_due_merges(manifest, run.gone, due);
  std::ranges::sort(due, {}, &MergeJob::rows);
  return due;
}

std::size_t excess_runs(std::span<const MergeJob> due) {
  std::size_t excess = 0;
  for (const MergeJob& job : due) {
    // Where a run only needs purging, each further sixteenth that is gone counts as one more.
    excess +=
        job.runs.size() > 1 ? job.runs.size() - 1 : 2 * run_ratio * job.runs[0].gone_rows() / job.rows() - 1;
  }
  return excess;
}

std::optional<Run> merge_runs(PageWriter& writer, const Table& table, const Manifest& manifest,
                              const MergeJob& job, std::optional<Spool> more) {
  Spool rows = more ? std::move(*more) : Spool(writer.workspace(), table.rows(job.kind).shape.format());
  for (const Run& run : job.runs) {
    writer.note_merged_run();
    if (&run != &job.runs.back() || !takes_batches(table, run, rows.size())) {
      dissolve(writer, table, run, rows);
      continue;
    }
    Spool gone(writer.workspace(), table.rows(RunKind::gone).shape.format());
    for (const Run& part : run.gone) dissolve(writer, table, part, gone);
    const Run purged = gone.empty() ? run : update_run(writer, table, run, Change::erase, gone);
    gone.clear();
    return rows.empty() ? purged : update_run(writer, table, purged, Change::insert, rows);
  }
  if (rows.empty()) return std::nullopt;
  const RowCount largest = manifest.runs.empty() ? 0 : manifest.runs.front().live_rows();
  const RunPlan plan = plan_run(table, rows, job.kind, largest);
  return build_run(writer, table, plan, std::move(rows), Ids::unique);
}

}  // namespace rangefold
