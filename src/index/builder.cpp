#include "rangefold/builder.hpp"

#include "index/guard.hpp"
#include "index/new_index.hpp"
#include "table/row_codec.hpp"

namespace rangefold {

namespace detail {

class BuilderState {
 public:
  BuilderState(const std::filesystem::path& path, const Schema& schema, const BuildOptions& options)
      : table_(std::make_shared<const Table>(schema, options.layout)),
        encoder_(*table_),
        index_(new NewIndex(path, table_, options.resources, options.force)),
        path_(std::filesystem::absolute(path)) {}

  RowId add(std::span<const Cell> row) {
    return run_step(index_, "build",
                    [&](NewIndex& index) { return take(index, encoder_.encode(row, next_id_)); });
  }

  void add(std::span<const ColumnData> columns) {
    run_step(index_, "build", [&](NewIndex& index) {
      const std::size_t rows = encoder_.rows_in(columns);
      for (std::size_t row = 0; row < rows; ++row) take(index, encoder_.encode(columns, row, next_id_));
    });
  }

  Index finish() {
    const Ids ids = table_->schema().id_column() ? Ids::unchecked : Ids::unique;
    cost_ = run_step(index_, "build", [&](NewIndex& index) { return index.publish(ids, next_id_); });
    index_.reset();
    return open_published(path_);
  }

  [[nodiscard]] WriteCost cost() const { return cost_; }

 private:
  RowId take(NewIndex& index, const Word* record) {
    index.rows().add(encoder_);
    ++next_id_;
    return id_of(*table_, record);
  }

  std::shared_ptr<const Table> table_;
  RowEncoder encoder_;
  OpenWork<NewIndex> index_;
  std::filesystem::path path_;
  RowId next_id_ = 1;
  WriteCost cost_;
};

}  // namespace detail

Builder::Builder(const std::filesystem::path& path, const Schema& schema, const BuildOptions& options)
    : state_(guarded([&] { return std::make_unique<detail::BuilderState>(path, schema, options); })) {}
Builder::Builder(Builder&&) noexcept = default;
Builder& Builder::operator=(Builder&&) noexcept = default;
Builder::~Builder() = default;

RowId Builder::add(std::span<const Cell> row) {
  return held(state_, "builder").add(row);
}

void Builder::add_columns(std::span<const ColumnData> columns) {
  held(state_, "builder").add(columns);
}

Index Builder::finish() {
  return held(state_, "builder").finish();
}

WriteCost Builder::cost() const {
  return held(state_, "builder").cost();
}

}  // namespace rangefold
