#include "offline/rewrite.hpp"

#include <limits>
#include <optional>

#include "index/guard.hpp"
#include "index/index_state.hpp"
#include "index/new_index.hpp"
#include "row_tree/leaf_cursor.hpp"
#include "table/row_codec.hpp"

namespace rangefold {

struct Rewrite::State {
  State(const Index& index, const Resources& resources)
      : workspace(std::in_place, resources, index.path()),
        transaction(held(index.state_, "index").store().begin_write([&] { workspace->report_waiting(); })),
        old(index.state_->table_of(transaction)),
        source(index.read()),
        next_id(Manifest::decode(*old, transaction.root()).next_id),
        handle(index.state_) {}

  std::optional<Workspace> workspace;
  storage::WriteTransaction transaction;
  std::shared_ptr<const Table> old;
  std::optional<Snapshot> source;
  RowId next_id;
  std::shared_ptr<detail::IndexState> handle;

  // From begin() on.
  std::optional<Table> table;
  std::optional<RowEncoder> encoder;
  std::optional<NewRows> rows;
};

Rewrite::Rewrite(const Index& index, const Resources& resources)
    : state_(std::make_unique<State>(index, resources)) {}

Rewrite::~Rewrite() = default;

const Snapshot& Rewrite::source() const {
  return *state_->source;
}

Layout Rewrite::layout_for(const Schema& schema) const {
  return state_->old->layout_for(schema);
}

void Rewrite::begin(const Schema& schema, const Layout& layout, const Resources& resources) {
  State& state = *state_;
  state.table.emplace(schema, layout);
  state.encoder.emplace(*state.table);
  state.workspace.emplace(state.handle->merger().left_of(resources), state.handle->store().path());
  state.rows.emplace(*state.workspace, *state.table);
}

void Rewrite::copy_rows() {
  State& state = *state_;
  const Contents contents(state.old, Manifest::decode(*state.old, state.transaction.root()));
  const Pages pages = state.transaction.pages();
  const Forest forest{pages, contents};
  state.workspace->begin_stage("reading", contents.rows);
  RowTree tree = forest.row_tree();
  Spool records(*state.workspace, state.old->shape().format());
  for (const auto& [root, box] : forest.roots(tree)) rangefold::copy_rows(tree, root, box, records);
  if (forest.dictionaries().empty()) return void(state.rows.emplace(*state.table, std::move(records)));

  // Texts get new codes, in their order and with none left over.
  Texts texts = forest.texts();
  std::vector<Cell> cells;
  records.drain([&](const Word* record) {
    decode_row(*state.old, record, texts, cells);
    state.encoder->encode(cells, id_of(*state.old, record));
    state.rows->add(*state.encoder);
    if (state.rows->size() % 4096 == 0) state.workspace->advance();
  });
}

void Rewrite::add(std::span<const ColumnData> columns, const std::function<RowId(std::size_t)>& id_of) {
  State& state = *state_;
  const std::size_t rows = state.encoder->rows_in(columns);
  for (std::size_t row = 0; row < rows; ++row) {
    const RowId id = id_of(row);
    state.encoder->encode(columns, row, id);
    state.rows->add(*state.encoder);
    if (state.table->schema().id_column() || id < state.next_id) continue;
    if (id == std::numeric_limits<RowId>::max())
      throw Error(ErrorCode::bad_input, "no id is left for later rows", id);
    state.next_id = id + 1;
  }
}

WriteCost Rewrite::commit() {
  State& state = *state_;
  state.source.reset();
  state.transaction.start_new_file(state.table->describe());
  PageWriter writer(state.transaction, *state.workspace);
  const Schema& schema = state.table->schema();
  const Schema& old = state.old->schema();
  // Two texts may read as one number.
  const bool keeps_ids = schema.id_column() == old.id_column() && !old.has_text_id() && !schema.has_text_id();
  const Ids ids = keeps_ids ? Ids::unique : Ids::unchecked;
  const Manifest manifest =
      build_whole(state.transaction, writer, *state.table, std::move(*state.rows), ids, state.next_id);
  return writer.cost(state.transaction.commit(manifest.encode(*state.table)));
}

}  // namespace rangefold
