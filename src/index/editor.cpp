#include "index/editor.hpp"

#include <algorithm>

#include "index/forest.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace {
/// New rows merge into each run that is not this many times their number. A row is rewritten about half this
/// often on each level; a larger ratio would mean fewer runs for a query to search.
constexpr RowCount run_ratio = 8;
/// A batch of more than a third of a run would touch every page, and BUILD leaves them fuller.
constexpr RowCount rebuild_ratio = 3;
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
    if (const std::optional<RowPlace> place = run.id_map.find(table_, tree, run.rows.ref(), id)) {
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

void Editor::free(const Run& run) {
  visit_run_pages(writer_.pages(), table_, run,
                  [&](std::size_t /*part*/, PageRef ref) { writer_.free(ref); });
}

void Editor::drop(std::size_t run) {
  free(manifest_.runs[run]);
  manifest_.runs.erase(manifest_.runs.begin() + static_cast<std::ptrdiff_t>(run));
}

void Editor::dissolve(const Run& run, Spool& into) {
  writer_.workspace().begin_stage("merging", run.size());
  RowTree tree(writer_.pages(), table_.rows());
  copy_rows(tree, tree.read(run.rows.ref()), {}, into);
  free(run);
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

  std::vector<Run>& runs = manifest_.runs;
  std::optional<Run> target;
  while (!runs.empty() && runs.back().size() < run_ratio * (rows.size() + (target ? target->size() : 0))) {
    if (target) dissolve(*target, rows);
    target = std::move(runs.back());
    runs.pop_back();
    writer_.note_merged_run();
  }
  const RowCount larger_run = runs.empty() ? 0 : runs.front().size();
  if (target && rebuild_ratio * rows.size() <= target->size()) {
    runs.push_back(update_run(writer_, table_, *target, Change::insert, rows, larger_run));
  } else {
    if (target) dissolve(*target, rows);
    const RunPlan plan = plan_run(table_, rows, larger_run);
    runs.push_back(build_run(writer_, table_, plan, std::move(rows), Ids::unique));
  }
  sort_runs();
}

void Editor::erase_from(std::size_t run, const Spool& doomed) {
  std::vector<Run>& runs = manifest_.runs;
  if (doomed.size() >= runs[run].size()) {
    drop(run);
  } else if (!doomed.empty()) {
    runs[run] = update_run(writer_, table_, runs[run], Change::erase, doomed, runs.front().size());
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

void Editor::erase(const Doomed& doomed) {
  const unsigned id_word = table_.shape().id_word();
  std::vector<Word> newest_ids;
  doomed.back().for_each([&](const Word* row) { newest_ids.push_back(row[id_word]); });
  if (!newest_ids.empty()) {
    erase_newest_if(
        [&](const Word* row) { return std::ranges::find(newest_ids, row[id_word]) != newest_ids.end(); });
  }
  for (std::size_t run = doomed.size() - 1; run-- > 0;) erase_from(run, doomed[run]);
  sort_runs();
}

RowCount Editor::erase(const KeyBox& whole) {
  std::vector<Run>& runs = manifest_.runs;
  RowCount erased = erase_newest_if([&](const Word* row) { return whole.holds(row); });
  for (std::size_t run = runs.size(); run-- > 0;) {
    const std::optional<KeyBox> box = clip_to(runs[run], whole);
    if (!box) continue;
    if (box->restricted() == 0) {
      erased += runs[run].size();
      drop(run);
      continue;
    }
    RowTree tree(writer_.pages(), table_.rows());
    const std::byte* root = tree.read(runs[run].rows.ref());
    writer_.workspace().begin_stage("finding rows", 0);
    Spool doomed(writer_.workspace(), {table_.shape().width()});
    copy_rows(tree, root, *box, doomed);
    erased += doomed.size();
    erase_from(run, doomed);
  }
  sort_runs();
  return erased;
}

void Editor::sort_runs() {
  std::ranges::sort(manifest_.runs, std::greater(), &Run::size);
}

}  // namespace rangefold
