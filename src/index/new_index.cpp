#include "index/new_index.hpp"

#include "rangefold/error.hpp"

namespace rangefold {

Manifest build_whole(storage::WriteTransaction& transaction, PageWriter& writer, const Table& table,
                     Spool rows, Ids ids, RowId next_id) {
  require_room(table, rows, transaction.available_bytes());
  Manifest manifest{next_id};
  if (!rows.empty()) manifest.runs.push_back(build_run(writer, table, std::move(rows), ids));
  writer.workspace().begin_stage("committing", 0);
  return manifest;
}

NewIndex::NewIndex(const std::filesystem::path& path, std::shared_ptr<const Table> table,
                   const Resources& resources, bool force)
    : table_(std::move(table)),
      workspace_(resources, {}),
      creation_(path, force, table_->describe(), [this] { workspace_.report_waiting(); }),
      rows_(workspace_, table_->shape().format()) {
  workspace_.spill_beside(creation_.folder());
}

WriteCost NewIndex::publish(Ids ids, RowId next_id) {
  PageWriter writer(creation_.transaction(), workspace_);
  const Manifest manifest =
      build_whole(creation_.transaction(), writer, *table_, std::move(rows_), ids, next_id);
  return writer.cost(creation_.publish(manifest.encode()));
}

Index open_published(const std::filesystem::path& path) {
  try {
    return Index::open(path);
  } catch (const Error& error) {
    throw Error(error.code(), path.native() + " was built, but cannot be opened now: " + error.what());
  }
}

}  // namespace rangefold
