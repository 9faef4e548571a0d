#include "index/editor.hpp"

#include <algorithm>

#include "index/gone_rows.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace {
/// Beyond this, merges are evidently left undone, and a commit does them whatever their size.
constexpr std::size_t most_excess_runs = 6;
}  // namespace

Editor::Doomed Editor::no_rows() const {
  Doomed doomed;
  for (std::size_t place = 0; place <= manifest_.runs.size(); ++place) {
    doomed.emplace_back(writer_.workspace(), RecordFormat{table_.shape().width()});
  }
  return doomed;
}

template <class IntoFor>
bool Editor::copy_row(RowId id, IntoFor&& into_for) const {
  RowTree tree(writer_.pages(), table_.rows());
  for (std::size_t at = 0; at < manifest_.runs.size(); ++at) {
    const Run& run = manifest_.runs[at];
    if (const std::optional<RowPlace> place = run.find(table_, tree, id)) {
      tree.leaf(place->leaf).copy_rows({place->row, place->row + 1}, into_for(at));
      return true;
    }
  }
  const Word* newest = manifest_.find_newest(table_, id);
  if (newest != nullptr) into_for(manifest_.runs.size()).append(newest);
  return newest != nullptr;
}

bool Editor::doom(RowId id, Doomed& doomed) const {
  return copy_row(id, [&](std::size_t place) -> Spool& { return doomed[place]; });
}

Spool Editor::fetch(RowId id) const {
  Spool found(writer_.workspace(), table_.shape().format());
  copy_row(id, [&](std::size_t) -> Spool& { return found; });
  return found;
}

RowCount Editor::most_merged_rows() const {
  // Format version 1 has no room for gone runs, nor for merges under way.
  return table_.is_compact() ? std::max(merge_rows_, rows_changed_ + rows_changed_ / 2) : max_word;
}

void Editor::add_run(std::vector<Run>& runs, RunKind kind, Spool rows) {
  MergeJob job{kind};
  RowCount total = rows.size();
  for (std::size_t at = runs.size(); at-- > 0;) {
    if (manifest_.is_being_merged(runs[at])) continue;
    if (runs[at].size() >= run_ratio * total || total + runs[at].size() > most_merged_rows()) break;
    total += runs[at].size();
    job.runs.push_back(std::move(runs[at]));
    runs.erase(runs.begin() + static_cast<std::ptrdiff_t>(at));
  }
  if (std::optional<Run> run = merge_runs(writer_, table_, manifest_, job, std::move(rows)))
    runs.push_back(std::move(*run));
  sort_runs(runs);
}

void Editor::do_small_merges() {
  for (;;) {
    const std::vector<MergeJob> due = due_merges(manifest_);
    if (due.empty() || (due[0].rows() > most_merged_rows() && excess_runs(due) <= most_excess_runs)) return;
    manifest_.replace(due[0].names(), merge_runs(writer_, table_, manifest_, due[0]));
  }
}

void Editor::drop(const Run& run) {
  free_run(writer_, table_, run);
  manifest_.replace(MergeJob{run.kind, {run}}.names(), std::nullopt);
}

void Editor::insert(Spool rows) {
  const RecordFormat format = table_.shape().format();
  std::vector<Word>& newest = manifest_.newest;
  const std::vector<const Word*> newest_rows = manifest_.newest_rows(table_);
  if (Manifest::has_room(table_, newest_rows.size() + rows.size(),
                         newest.size() * sizeof(Word) + rows.bytes())) {
    rows.for_each([&](const Word* row) { newest.insert(newest.end(), row, row + format.words_of(row)); });
    return;
  }
  for (const Word* row : newest_rows) rows.append(row);
  newest.clear();

  rows_changed_ += rows.size();
  add_run(manifest_.runs, RunKind::rows, std::move(rows));
}

void Editor::erase_from(Run& run, Spool doomed) {
  if (doomed.empty()) return;
  rows_changed_ += doomed.size();
  if (doomed.size() >= run.live_rows()) return drop(run);
  // A small run takes a delete at once, and spares readers another search.
  const bool is_small = run.size() <= merge_rows_ && !run.rollups && run.gone.empty();
  if (!table_.is_compact() || (is_small && !manifest_.is_being_merged(run))) {
    run = update_run(writer_, table_, run, Change::erase, doomed);
  } else {
    add_run(run.gone, RunKind::gone, std::move(doomed));
  }
}

template <class Test>
RowCount Editor::erase_newest_if(Test&& is_doomed) {
  std::vector<Word> kept;
  RowCount erased = 0;
  for (const Word* row : manifest_.newest_rows(table_)) {
    if (is_doomed(row)) {
      ++erased;
    } else {
      kept.insert(kept.end(), row, row + table_.shape().format().words_of(row));
    }
  }
  manifest_.newest = std::move(kept);
  return erased;
}

void Editor::erase(Doomed doomed) {
  const unsigned id_word = table_.shape().id_word();
  std::vector<Word> newest_ids;
  doomed.back().for_each([&](const Word* row) { newest_ids.push_back(row[id_word]); });
  if (!newest_ids.empty()) {
    erase_newest_if(
        [&](const Word* row) { return std::ranges::find(newest_ids, row[id_word]) != newest_ids.end(); });
  }
  for (std::size_t run = doomed.size() - 1; run-- > 0;)
    erase_from(manifest_.runs[run], std::move(doomed[run]));
  sort_runs(manifest_.runs);
}

RowCount Editor::erase(const KeyBox& whole) {
  std::vector<Run>& runs = manifest_.runs;
  RowCount erased = erase_newest_if([&](const Word* row) { return whole.holds(row); });
  for (std::size_t run = runs.size(); run-- > 0;) {
    const std::optional<KeyBox> box = clip_to(runs[run], whole);
    if (!box) continue;
    if (box->restricted() == 0) {
      erased += runs[run].live_rows();
      drop(runs[run]);
      continue;
    }
    RowTree tree(writer_.pages(), table_.rows());
    const std::byte* root = tree.read(runs[run].rows.ref());
    writer_.workspace().begin_stage("finding rows", 0);
    Spool doomed(writer_.workspace(), {table_.shape().width()});
    const GoneRows gone(table_, runs[run]);
    copy_rows(tree, root, gone.hidden_from(*box), doomed);
    erased += doomed.size();
    erase_from(runs[run], std::move(doomed));
  }
  sort_runs(runs);
  return erased;
}

}  // namespace rangefold
