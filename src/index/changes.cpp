#include <fmt/format.h>

#include <utility>

#include "index/changes.hpp"
#include "rangefold/error.hpp"

namespace rangefold::detail {

namespace {
constexpr std::size_t bytes_per_doomed_id = 48;
}

Changes::Changes(IndexState& index, const Resources& resources)
    : workspace_(resources, index.store().path()),
      transaction_(index.store().begin_write([this] { workspace_.report_waiting(); })),
      table_(index.table_of(transaction_)),
      manifest_(Manifest::decode(*table_, transaction_.root())),
      writer_(transaction_, workspace_),
      editor_(writer_, *table_, manifest_),
      encoder_(*table_),
      waiting_(workspace_, table_->shape().format()),
      claims_(workspace_, {2}) {}

void Changes::hold(const Word* row, bool replaces) {
  has_changes_ = true;
  if (table_->schema().id_column()) {
    const std::array<Word, 2> claim{row[table_->shape().id_word()], 2 * waiting_.size() + (replaces ? 1 : 0)};
    claims_.append(claim.data());
  }
  waiting_.append(row);
}

void Changes::insert(const Word* row, bool replaces) {
  const RowId id = id_of(*table_, row);
  hold(row, replaces);
  if (!table_->schema().id_column()) ++manifest_.next_id;
  inserted_ids_ = inserted_ids_
                      ? std::pair(std::min(inserted_ids_->first, id), std::max(inserted_ids_->second, id))
                      : std::pair(id, id);
}

bool Changes::update(const Word* row) {
  const RowId id = id_of(*table_, row);
  if (!erase(id)) return false;
  doomed_ids_[id] = true;
  hold(row, false);
  return true;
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
  has_changes_ = true;
  return true;
}

RowCount Changes::erase(std::span<const KeyBox> boxes) {
  flush();
  RowCount erased = 0;
  for (const KeyBox& box : boxes) erased += editor_.erase(box);
  has_changes_ |= erased > 0;
  return erased;
}

Spool Changes::fetch(RowId id) {
  if (may_be_waiting(id)) flush();
  return doomed_ids_.contains(id) ? Spool(workspace_, waiting_.format()) : editor_.fetch(id);
}

/// Refuses a known id unless its row may replace, deletes the rows that are replaced, and drops waiting rows
/// that later ones replace.
void Changes::settle_claims() {
  Editor::Doomed replaced = editor_.no_rows();
  Spool superseded(workspace_, {1});
  std::optional<std::array<Word, 2>> last;
  visit_sorted(claims_, {0, 1}, [&](const Word* claim) {
    const RowId id = decode_integer(claim[0]);
    const bool repeats = last && (*last)[0] == claim[0];
    const bool is_known = repeats || editor_.doom(id, replaced);
    if (is_known && claim[1] % 2 == 0) {
      throw Error(ErrorCode::duplicate_id,
                  repeats ? fmt::format("two new rows have the id {}", id)
                          : fmt::format("the index has a row with the id {} already; {} replaces it", id,
                                        mention_switch("replace")),
                  id);
    }
    if (repeats) *superseded.extend(1) = (*last)[1] / 2;
    last = {claim[0], claim[1]};
  });
  claims_.clear();
  editor_.erase(replaced);
  if (superseded.empty()) return;

  superseded = sorted(superseded, {0, 0});
  Spool::Reader next_dropped(superseded);
  Spool kept(workspace_, waiting_.format());
  RowCount position = 0;
  waiting_.drain([&](const Word* row) {
    const bool is_dropped = next_dropped.front() != nullptr && *next_dropped.front() == position;
    is_dropped ? next_dropped.pop() : kept.append(row);
    ++position;
  });
  waiting_ = std::move(kept);
}

void Changes::flush() {
  doomed_ids_ = decltype(doomed_ids_)();
  if (!doomed_.empty()) editor_.erase(std::exchange(doomed_, {}));
  if (!claims_.empty()) settle_claims();
  if (!waiting_.empty()) editor_.insert(std::move(waiting_));
  waiting_ = Spool(workspace_, table_->shape().format());
  inserted_ids_.reset();
}

WriteCost Changes::commit() {
  flush();
  if (!has_changes_) return {};
  workspace_.begin_stage("committing", 0);
  return writer_.cost(transaction_.commit(manifest_.encode()));
}

}  // namespace rangefold::detail
