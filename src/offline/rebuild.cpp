#include <fmt/format.h>

#include <limits>

#include "index/guard.hpp"
#include "index/index_state.hpp"
#include "index/new_index.hpp"
#include "offline/retype.hpp"
#include "row_tree/leaf_cursor.hpp"
#include "table/row_codec.hpp"

namespace rangefold {

namespace {

/// The same rows as records of another table. Raises `next_id` above their ids.
Spool converted(Spool rows, const Table& from, const Table& to, RowId& next_id) {
  rows.workspace().begin_stage("converting", rows.size());
  Spool result = rows.empty_like(to.shape().format());
  RowEncoder encoder(to);
  std::vector<Cell> cells;
  std::vector<std::string> texts(to.slots().size());
  rows.drain([&](const Word* row) {
    const RowId id = id_of(from, row);
    decode_row(from, row, cells);
    try {
      for (std::size_t column = 0; column < cells.size(); ++column) {
        cells[column] = retyped(cells[column], to.schema().columns()[column], texts[column]);
      }
      result.append(encoder.encode(cells, id));
    } catch (const Error& error) {
      if (error.code() != ErrorCode::bad_input) throw;
      throw Error(ErrorCode::bad_input, fmt::format("the row with id {}, {}", id, error.what()), id);
    }
    if (!to.schema().id_column() && id >= next_id) {
      if (id == std::numeric_limits<RowId>::max())
        throw Error(ErrorCode::bad_input, "no id is left for later rows", id);
      next_id = id + 1;
    }
    if (result.size() % 4096 == 0) result.workspace().advance(4096);
  });
  return result;
}

}  // namespace

WriteCost Index::rebuild(const RebuildOptions& options) const {
  return guarded([&] {
    detail::IndexState& index = held(state_, "index");
    Workspace workspace(options.resources, path());
    storage::WriteTransaction transaction = index.store().begin_write([&] { workspace.report_waiting(); });
    const std::shared_ptr<const Table> old = index.table_of(transaction);
    const Schema& schema = options.schema ? *options.schema : old->schema();
    if (schema.columns().size() != old->schema().columns().size()) {
      throw Error(ErrorCode::invalid_argument,
                  fmt::format("the new schema must have the index's {} columns, not {}",
                              old->schema().columns().size(), schema.columns().size()));
    }
    const bool keeps_schema = schema == old->schema();
    const Table table(schema, options.layout ? *options.layout
                              : keeps_schema ? old->layout()
                                             : old->layout_for(schema));

    const Contents contents(old, Manifest::decode(*old, transaction.root()));
    const Pages pages = transaction.pages();
    const Forest forest{pages, contents};
    workspace.begin_stage("reading", contents.rows);
    Spool rows(workspace, old->shape().format());
    RowTree tree = forest.row_tree();
    for (const std::byte* root : forest.roots(tree, {})) copy_rows(tree, root, {}, rows);
    RowId next_id = contents.manifest.next_id;
    if (!keeps_schema) rows = converted(std::move(rows), *old, table, next_id);

    transaction.start_new_file(table.describe());
    PageWriter writer(transaction, workspace);
    const Ids ids = schema.id_column() == old->schema().id_column() ? Ids::unique : Ids::unchecked;
    const Manifest manifest = build_whole(transaction, writer, table, std::move(rows), ids, next_id);
    return writer.cost(transaction.commit(manifest.encode()));
  });
}

}  // namespace rangefold
