#include "index/changes.hpp"

#include <utility>

#include "index/cell_batch.hpp"
#include "index/extents.hpp"
#include "index/sweep.hpp"
#include "index/text_ids.hpp"

namespace rangefold::detail {

namespace {
constexpr std::size_t bytes_per_doomed_id = 48;

/// A merge takes the write lock for moments, which are not worth telling of.
std::function<void()> report_long_wait(const Resources& resources) {
  return [&resources, from = std::chrono::steady_clock::now() + std::chrono::milliseconds(100)] {
    if (resources.progress && std::chrono::steady_clock::now() > from && !resources.progress({waiting_stage}))
      throw Error(ErrorCode::cancelled, "cancelled");
  };
}

}  // namespace

Changes::Changes(std::shared_ptr<IndexState> index, const Resources& resources)
    : index_(std::move(index)),
      resources_(resources),
      revision_(*index_, report_long_wait(resources)),
      workspace_(index_->merger().left_of(resources), index_->store().path()),
      writer_(revision_.transaction, workspace_),
      editor_(writer_, *table_, manifest_, resources.commit_merge_rows),
      encoder_(*table_),
      rows_ever_(manifest_.stored_rows(*table_)),
      waiting_(workspace_, *table_),
      claims_(workspace_, {2}) {}

void Changes::hold(bool replaces) {
  const Word* row = encoder_.record();
  ++rows_changed_;
  ++rows_ever_;
  if (table_->schema().id_column()) {
    const std::array<Word, 2> claim{row[table_->shape().id_word()], 2 * waiting_.size() + (replaces ? 1 : 0)};
    claims_.append(claim.data());
  }
  waiting_.add(encoder_);
}

void Changes::insert(bool replaces) {
  const RowId id = rangefold::id_of(*table_, encoder_.record());
  hold(replaces);
  if (!table_->schema().id_column()) ++manifest_.next_id;
  inserted_ids_ = inserted_ids_
                      ? std::pair(std::min(inserted_ids_->first, id), std::max(inserted_ids_->second, id))
                      : std::pair(id, id);
}

bool Changes::update() {
  const RowId id = rangefold::id_of(*table_, encoder_.record());
  if (!erase(id)) return false;
  doomed_ids_[id] = true;
  hold(false);
  return true;
}

std::optional<RowId> Changes::id_of(std::string_view text) {
  if (table_->id_dictionary() && !waiting_.empty()) flush();
  return id_of_text(writer_.pages(), *table_, manifest_, text);
}

bool Changes::may_be_waiting(RowId id) const {
  const auto doomed = doomed_ids_.find(id);
  return (doomed != doomed_ids_.end() && doomed->second) ||
         (inserted_ids_ && inserted_ids_->first <= id && id <= inserted_ids_->second);
}

bool Changes::erase(RowId id) {
  if (may_be_waiting(id) || doomed_ids_.size() * bytes_per_doomed_id > workspace_.work_bytes()) flush();
  if (doomed_ids_.contains(id)) return false;
  if (doomed_.empty()) doomed_ = editor_.no_rows();
  if (!editor_.doom(id, doomed_)) return false;
  doomed_ids_[id] = false;
  ++rows_changed_;
  return true;
}

RowCount Changes::erase(const Box& box) {
  flush();
  const Contents contents(table_, manifest_);
  const Forest forest{writer_.pages(), contents};
  const Region region = around_live_rows(forest, forest.region(box));
  RowCount erased = 0;
  for (const KeyBox& part : region.boxes()) erased += editor_.erase(part);
  rows_changed_ += erased;
  return erased;
}

Rows Changes::fetch(std::optional<RowId> id) {
  if (id && may_be_waiting(*id)) flush();
  CellBatch batch(table_->schema().columns());
  if (id && !doomed_ids_.contains(*id)) {
    Texts texts(writer_.pages(), manifest_.dictionaries);
    std::vector<Cell> cells;
    editor_.fetch(*id).for_each([&](const Word* row) {
      decode_row(*table_, row, texts, cells);
      for (const Cell& cell : cells) batch.add(cell);
      batch.end_row(*id);
    });
  }
  return rows_of(std::move(batch));
}

/// Refuses a known id unless its row may replace, deletes the rows that are replaced, and drops waiting rows
/// that later ones replace. `rows` are the waiting ones, in the order of their claims.
void Changes::settle_claims(Spool& rows) {
  // A text id has only just got its code.
  if (table_->id_dictionary()) {
    Spool::Reader next_row(rows);
    Spool coded = claims_.empty_like(claims_.format());
    claims_.drain([&](const Word* claim) {
      coded.append(std::array{next_row.front()[table_->shape().id_word()], claim[1]}.data());
      next_row.pop();
    });
    claims_ = std::move(coded);
  }
  // Sorted by id and then by position, each claim supersedes the one before if that is for the same id.
  Editor::Doomed replaced = editor_.no_rows();
  Spool superseded(workspace_, {1});
  std::optional<std::array<Word, 2>> last;
  visit_sorted(claims_, {0, 1}, [&](const Word* claim) {
    const RowId id = decode_integer(claim[0]);
    const bool repeats = last && (*last)[0] == claim[0];
    const bool is_known = repeats || editor_.doom(id, replaced);
    if (is_known && claim[1] % 2 == 0) {
      if (repeats) throw duplicate_id(writer_.pages(), *table_, manifest_, id, "two new rows have the id ");
      throw duplicate_id(writer_.pages(), *table_, manifest_, id, "the index has a row with the id ",
                         " already; " + mention_switch("replace") + " replaces it");
    }
    if (repeats) *superseded.extend(1) = (*last)[1] / 2;
    last = {claim[0], claim[1]};
  });
  claims_.clear();
  editor_.erase(std::move(replaced));
  if (superseded.empty()) return;

  // One pass over the rows leaves out those positions.
  superseded = sorted(superseded, {0, 0});
  Spool::Reader next_dropped(superseded);
  Spool kept(workspace_, rows.format());
  RowCount position = 0;
  rows.drain([&](const Word* row) {
    const bool is_dropped = next_dropped.front() != nullptr && *next_dropped.front() == position;
    is_dropped ? next_dropped.pop() : kept.append(row);
    ++position;
  });
  rows = std::move(kept);
}

void Changes::flush() {
  doomed_ids_ = decltype(doomed_ids_)();
  if (!doomed_.empty()) editor_.erase(std::exchange(doomed_, {}));
  Spool rows = waiting_.take(writer_, manifest_.dictionaries);
  if (!claims_.empty()) settle_claims(rows);
  if (!rows.empty()) editor_.insert(std::move(rows));
  inserted_ids_.reset();
}

WriteCost Changes::commit() {
  const auto start = std::chrono::steady_clock::now();
  flush();
  if (rows_changed_ == 0) return {};
  editor_.do_small_merges();
  sweep_dictionaries(writer_, table_, manifest_, rows_ever_ - manifest_.stored_rows(*table_), rows_changed_);
  workspace_.begin_stage("committing", 0);
  const WriteCost cost = writer_.cost(revision_.commit());
  index_->merger().follow(revision_, resources_, std::chrono::steady_clock::now() - start);
  return cost;
}

}  // namespace rangefold::detail
