#include "index/stored_rows.hpp"

#include <utility>

namespace rangefold {

namespace {

class BoxStream final : public StoredRows {
 public:
  BoxStream(std::shared_ptr<const detail::SnapshotState> snapshot, const Box& box,
            const QueryOptions& options)
      : StoredRows(std::move(snapshot), options), region_(forest().region(box)) {}

 private:
  bool advance() override {
    if (cursor_) {
      if (const std::optional<LeafRows> rows = cursor_->next()) {
        emit(*rows);
        return true;
      }
    }
    cursor_.reset();
    if (!searches_) searches_ = forest().roots(tree(), region_.boxes());
    if (next_search_ == searches_->size()) return false;
    const RootSearch& search = (*searches_)[next_search_++];
    cursor_.emplace(tree(), search.root, search.box, needs_payloads());
    return true;
  }

  Region region_;
  std::optional<std::vector<RootSearch>> searches_;
  std::size_t next_search_ = 0;
  std::optional<LeafCursor> cursor_;
};

class IdStream final : public StoredRows {
 public:
  IdStream(std::shared_ptr<const detail::SnapshotState> snapshot, std::optional<RowId> id,
           const QueryOptions& options)
      : StoredRows(std::move(snapshot), options), id_(id) {}

 private:
  bool advance() override {
    if (const std::optional<RowPlace> place = id_ ? forest().find(tree(), *id_) : std::nullopt) emit(*place);
    return false;
  }

  std::optional<RowId> id_;
};

}  // namespace

StoredRows::StoredRows(std::shared_ptr<const detail::SnapshotState> snapshot, const QueryOptions& options)
    : snapshot_(std::move(snapshot)),
      forest_(snapshot_->forest()),
      tree_(forest_.row_tree()),
      builder_(forest_.table(), forest_.texts(), options.columns),
      rows_left_(options.limit),
      cost_(options.read.cost) {
  if (cost_ != nullptr) ++cost_->row_tree_searches;
}

const RowBatch* StoredRows::next_batch() {
  snapshot_->transaction.require_same_process();
  builder_.clear();
  while (rows_left_ > 0 && !builder_.is_full()) {
    if (!advance()) rows_left_ = 0;
  }
  if (cost_ != nullptr)
    cost_->pages_read += tree_.pages_read() - std::exchange(pages_reported_, tree_.pages_read());
  return builder_.size() == 0 ? nullptr : &builder_.batch();
}

void StoredRows::emit(const LeafRows& rows) {
  RowList room;
  const std::span<const std::uint16_t> chosen = rows.selection.list(room);
  const std::size_t count = std::min<std::uint64_t>(chosen.size(), rows_left_);
  builder_.add(tree_.leaf(rows.leaf), chosen.first(count));
  rows_left_ -= count;
}

void StoredRows::emit(RowPlace place, std::optional<double> distance) {
  const auto row = static_cast<std::uint16_t>(place.row);
  builder_.add(tree_.leaf(place.leaf), {&row, 1});
  if (distance) builder_.add_distance(*distance);
  --rows_left_;
}

Rows rows_in(std::shared_ptr<const detail::SnapshotState> snapshot, const Box& box,
             const QueryOptions& options) {
  return Rows(std::make_unique<BoxStream>(std::move(snapshot), box, options));
}

Rows row_with_id(std::shared_ptr<const detail::SnapshotState> snapshot, std::optional<RowId> id,
                 const QueryOptions& options) {
  return Rows(std::make_unique<IdStream>(std::move(snapshot), id, options));
}

}  // namespace rangefold
