#include "index/deferred_merge.hpp"

#include "index/index_state.hpp"
#include "index/sweep.hpp"
#include "storage/writer_lock.hpp"

namespace rangefold::detail {

namespace {

/// A guess that spares a small merge further commits.
std::uint64_t first_pages(const Table& table, const MergeJob& job) {
  constexpr std::uint64_t most_first_pages = 4096;
  const std::uint64_t bytes = job.rows() * table.shape().width() * sizeof(Word) * (1 + table.trees().size());
  return std::clamp<std::uint64_t>(bytes / page_bytes, 64, most_first_pages);
}

}  // namespace

DeferredMerge::DeferredMerge(IndexState& index, Revision& revision, MergeJob job, const Resources& resources)
    : index_(index),
      table_(revision.table),
      manifest_(revision.manifest),
      job_(std::move(job)),
      workspace_(resources, index.store().path()),
      presence_(revision.transaction.show_presence()),
      snapshot_(index.store().begin_read()) {
  const storage::Allotment first = revision.transaction.set_aside(first_pages(*table_, job_));
  draft_ = revision.transaction.begin_draft(
      first, {[this](std::uint64_t pages) { return set_aside(pages); }, [this] { workspace_.advance(); }});
  revision.manifest.merges.push_back({presence_->ticket(), job_.names(), first.stretches});
  revision.commit();
}

DeferredMerge::~DeferredMerge() = default;

Merge& DeferredMerge::reopen(std::optional<Revision>& revision) {
  std::vector<Merge>& merges = revision.emplace(index_, [this] { workspace_.advance(); }).manifest.merges;
  const auto own = std::ranges::find(merges, presence_->ticket(), &Merge::ticket);
  if (own == merges.end() || own->sources.empty()) throw Overtaken();
  return *own;
}

storage::Allotment DeferredMerge::set_aside(std::uint64_t pages) {
  std::optional<Revision> revision;
  Merge& own = reopen(revision);
  storage::Allotment more = revision->transaction.set_aside(pages);
  own.pages.insert(own.pages.end(), more.stretches.begin(), more.stretches.end());
  revision->commit();
  return more;
}

WriteCost DeferredMerge::finish() try {
  PageWriter writer(*draft_, workspace_);
  std::optional<Run> merged = merge_runs(writer, *table_, manifest_, job_);
  workspace_.begin_stage("committing", 0);
  std::vector<storage::PageStretch> unused = draft_->finish();

  std::optional<Revision> revision;
  reopen(revision) = {.pages = std::move(unused)};
  Manifest& manifest = revision->manifest;
  const RowCount rows_before = manifest.stored_rows(*table_);
  manifest.replace(job_.names(), std::move(merged));
  PageWriter sweeper(revision->transaction, workspace_);
  sweep_dictionaries(sweeper, table_, manifest, rows_before - manifest.stored_rows(*table_), 0);
  WriteCost cost = writer.cost({draft_->pages_written()});
  return cost += sweeper.cost(revision->commit());
} catch (const Overtaken&) {
  return {};
}

}  // namespace rangefold::detail
