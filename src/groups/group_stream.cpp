#include "groups/group_columns.hpp"
#include "index/guard.hpp"
#include "index/row_stream.hpp"
#include "sort/sorter.hpp"
#include "table/lookup.hpp"

namespace rangefold {

namespace {

/// Each may be a long text.
constexpr std::size_t keys_per_batch = 1024;

/// A group's record is its labels, its rows and its summaries, and its text is what it is sorted by.
class GroupRecords {
 public:
  explicit GroupRecords(const Grouping& grouping)
      : labels_(grouping.labels()),
        measures_(grouping.measures().size()),
        words_(labels_ + 1 + measures_ * ValueSummary::words) {}

  [[nodiscard]] RecordFormat format() const { return {static_cast<unsigned>(words_.size()), true}; }

  void append(std::span<const Word> labels, RowCount rows, std::span<const ValueSummary> summaries,
              std::string_view order, Spool& into) {
    *std::ranges::copy(labels, words_.begin()).out = rows;
    std::ranges::copy(std::as_bytes(summaries), reinterpret_cast<std::byte*>(words_.data() + labels_ + 1));
    into.append(words_.data(), order);
  }

  void read(const Word* record, Group& group) const {
    group.labels.assign(record, record + labels_);
    group.rows = record[labels_];
    group.summaries.resize(measures_);
    for (std::size_t at = 0; at < measures_; ++at) {
      group.summaries[at] = load<ValueSummary>(
          reinterpret_cast<const std::byte*>(record + labels_ + 1 + at * ValueSummary::words));
    }
  }

 private:
  std::size_t labels_;
  std::size_t measures_;
  std::vector<Word> words_;
};

/// Spills the parts of groups that the walk hands over, sorts them by their keys, and adds up neighbours. So
/// the number of groups is bounded by the disk alone.
class GroupStream final : public detail::RowStream {
 public:
  GroupStream(std::shared_ptr<const detail::SnapshotState> snapshot, const Box& box,
              const std::vector<std::string>& by, GroupOptions options)
      : snapshot_(std::move(snapshot)),
        forest_(snapshot_->forest()),
        region_(forest_.region(box)),
        options_(std::move(options)),
        columns_(forest_, box.zone(), by, options_.figures),
        records_(columns_.grouping()),
        batch_(columns_.columns()) {
    if (options_.sort) {
      rank_column_ = look_up("column", *options_.sort, columns().size(),
                             [&](std::size_t at) -> const auto& { return columns()[at].name; });
    }
    options_.resources.threads = options_.read.threads;
  }

  [[nodiscard]] const std::vector<Column>& columns() const override { return batch_.columns(); }

  [[nodiscard]] const RowBatch* next_batch() override {
    snapshot_->transaction.require_same_process();
    if (!answer_) {
      OpenWork<Answer> answer(new Answer{{options_.resources, snapshot_->store->path()}});
      answer->next.emplace(answer->groups.emplace(find_groups(answer->workspace)));
      answer_ = std::move(answer);
    }
    batch_.clear();
    const std::size_t most_groups = keys_per_batch / columns_.grouping().keys().size();
    Group group;
    for (Spool::Reader& next = *answer_->next; next.front() != nullptr && batch_.size() < most_groups;
         next.pop()) {
      records_.read(next.front(), group);
      columns_.add_row(group, batch_);
      batch_.end_row(++groups_given_);
    }
    return batch_.batch();
  }

 private:
  struct Answer {
    Workspace workspace;
    std::optional<Spool> groups = {};
    std::optional<Spool::Reader> next = {};
  };

  Spool find_groups(Workspace& workspace) {
    workspace.begin_stage("grouping", 0);
    Spool parts(workspace, records_.format());
    std::string order;
    walk_groups(forest_, region_, columns_.grouping(), workspace, options_.read, [&](GroupMap& found) {
      for (std::size_t group = 0; group < found.size(); ++group) {
        order.clear();
        columns_.append_order(found.labels(group), order);
        records_.append(found.labels(group), found.rows(group), found.summaries(group), order, parts);
      }
    });
    workspace.begin_stage("sorting groups", parts.size());
    Spool groups = merged(parts);
    if (!rank_column_) return groups;
    parts.clear();
    visit_sorted_by_payload(groups, [&](const Word* record) {
      if (parts.size() < options_.limit) parts.append(record, std::string_view());
    });
    return parts;
  }

  /// In the order of their keys. If they are to be ranked, their text says how.
  Spool merged(const Spool& parts) {
    Spool groups = parts.empty_like(parts.format());
    Group whole;
    Group part;
    std::string rank;
    const auto keep_whole = [&] {
      if (whole.rows == 0 || (!rank_column_ && groups.size() == options_.limit)) return;
      rank.clear();
      if (rank_column_) {
        columns_.append_rank(whole, *rank_column_, rank);
        const auto place = std::bit_cast<std::array<char, sizeof(Word)>>(__builtin_bswap64(groups.size()));
        rank.append(place.data(), place.size());
      }
      records_.append(whole.labels, whole.rows, whole.summaries, rank, groups);
    };
    RowCount seen = 0;
    visit_sorted_by_payload(parts, [&](const Word* record) {
      if (++seen % 4096 == 0) parts.workspace().advance(4096);
      records_.read(record, part);
      if (part.labels == whole.labels) {
        whole.rows += part.rows;
        return columns_.grouping().add(part.summaries, whole.summaries);
      }
      keep_whole();
      std::swap(whole, part);
    });
    keep_whole();
    return groups;
  }

  std::shared_ptr<const detail::SnapshotState> snapshot_;
  Forest forest_;
  Region region_;
  GroupOptions options_;
  GroupColumns columns_;
  GroupRecords records_;
  CellBatch batch_;
  std::optional<std::size_t> rank_column_;
  OpenWork<Answer> answer_;
  RowId groups_given_ = 0;
};

}  // namespace

Rows Snapshot::group(const Box& box, const std::vector<std::string>& by, const GroupOptions& options) const {
  static_cast<void>(held(state_, "snapshot"));
  return guarded([&] { return Rows(std::make_unique<GroupStream>(state_, box, by, options)); });
}

}  // namespace rangefold
