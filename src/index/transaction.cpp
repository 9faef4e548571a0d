#include "rangefold/transaction.hpp"

#include <fmt/format.h>

#include "index/guard.hpp"
#include "index/text_ids.hpp"
#include "index/transaction_state.hpp"

namespace rangefold {

namespace {

using State = std::unique_ptr<detail::TransactionState>;

template <class Step>
auto change(const State& state, Step&& step) {
  return run_step(held(state, "transaction").changes, "transaction", step);
}

void require_id_column(const detail::Changes& changes, bool replaces) {
  if (!replaces || changes.table()->schema().id_column()) return;
  throw Error(ErrorCode::invalid_argument,
              "the index has no id column to replace rows by: use update() with a row's id");
}

RowId insert_row(const State& state, std::span<const Cell> row, bool replaces) {
  return change(state, [&](detail::Changes& changes) {
    require_id_column(changes, replaces);
    const Word* record = changes.encoder().encode(row, changes.next_id());
    changes.insert(replaces);
    return id_of(*changes.table(), record);
  });
}

void insert_rows(const State& state, std::span<const ColumnData> columns, bool replaces) {
  change(state, [&](detail::Changes& changes) {
    require_id_column(changes, replaces);
    const std::size_t rows = changes.encoder().rows_in(columns);
    for (std::size_t row = 0; row < rows; ++row) {
      changes.encoder().encode(columns, row, changes.next_id());
      changes.insert(replaces);
    }
  });
}

}  // namespace

Transaction::Transaction(std::unique_ptr<detail::TransactionState> state) : state_(std::move(state)) {}

Transaction::Transaction(Transaction&& other) noexcept {
  *this = std::move(other);
}

Transaction& Transaction::operator=(Transaction&& other) noexcept {
  state_ = std::move(other.state_);
  if (is_open()) state_->changes->note_thread();
  return *this;
}

Transaction::~Transaction() = default;

const Schema& Transaction::schema() const {
  return held(state_, "transaction").table->schema();
}

Box Transaction::box() const {
  return Box(held(state_, "transaction").table->shared_schema());
}

bool Transaction::is_open() const {
  return state_ && state_->changes;
}

RowId Transaction::insert(std::span<const Cell> row) {
  return insert_row(state_, row, false);
}

void Transaction::insert_columns(std::span<const ColumnData> columns) {
  insert_rows(state_, columns, false);
}

RowId Transaction::replace(std::span<const Cell> row) {
  return insert_row(state_, row, true);
}

void Transaction::replace_columns(std::span<const ColumnData> columns) {
  insert_rows(state_, columns, true);
}

bool Transaction::update(RowId id, std::span<const Cell> row) {
  return change(state_, [&](detail::Changes& changes) {
    require_number_ids(*changes.table());
    const Word* record = changes.encoder().encode(row, id);
    if (const RowId own = id_of(*changes.table(), record); own != id) {
      throw Error(ErrorCode::bad_input, fmt::format("the row {} cannot be given the id {}", id, own));
    }
    return changes.update();
  });
}

bool Transaction::erase(RowId id) {
  return erase(std::span(&id, 1)) == 1;
}

bool Transaction::erase(std::string_view id) {
  return erase(std::span(&id, 1)) == 1;
}

std::uint64_t Transaction::erase(std::span<const std::string_view> ids) {
  return change(state_, [&](detail::Changes& changes) {
    std::uint64_t erased = 0;
    for (const std::string_view text : ids) {
      const std::optional<RowId> id = changes.id_of(text);
      erased += id && changes.erase(*id) ? 1 : 0;
    }
    return erased;
  });
}

std::uint64_t Transaction::erase(std::span<const RowId> ids) {
  return change(state_, [&](detail::Changes& changes) {
    require_number_ids(*changes.table());
    std::uint64_t erased = 0;
    for (const RowId id : ids) erased += changes.erase(id) ? 1 : 0;
    return erased;
  });
}

std::uint64_t Transaction::erase(const Box& box) {
  return change(state_, [&](detail::Changes& changes) { return changes.erase(box); });
}

Rows Transaction::fetch(RowId id) {
  return change(state_, [&](detail::Changes& changes) {
    require_number_ids(*changes.table());
    return changes.fetch(id);
  });
}

Rows Transaction::fetch(std::string_view id) {
  return change(state_, [&](detail::Changes& changes) { return changes.fetch(changes.id_of(id)); });
}

WriteCost Transaction::commit() {
  const WriteCost cost = change(state_, [](detail::Changes& changes) { return changes.commit(); });
  rollback();
  return cost;
}

void Transaction::rollback() noexcept {
  if (state_) state_->changes.reset();
}

}  // namespace rangefold
