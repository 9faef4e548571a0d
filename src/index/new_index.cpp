#include "index/new_index.hpp"

#include <fmt/format.h>

#include "index/text_ids.hpp"
#include "rangefold/error.hpp"

namespace rangefold {

namespace {

/// Refuses a layout that would not fit in `available_bytes`.
void require_room(const Table& table, const RunPlan& plan, const Spool& rows, std::uint64_t available_bytes) {
  if (rows.empty()) return;
  const RowShape& shape = table.shape();
  const Packing sample(table.rows().packing(), RecordSample(rows, 256).records());
  const auto count = static_cast<double>(rows.size());
  const double row_bytes = static_cast<double>(page_bytes) / static_cast<double>(sample.capacity());
  const double text_bytes = static_cast<double>(rows.bytes()) - count * shape.width() * sizeof(Word);
  // Range trees are reckoned for words that pack badly, and shrink as the rows' own do.
  const double packing = std::min(1.0, row_bytes / (6.0 * shape.width()));
  double bytes = count * row_bytes * 1.5 + text_bytes / 4;
  for (const RangeTreeSpec& tree : plan.trees) bytes += packing * tree.estimate_bytes(rows.size());
  if (bytes <= static_cast<double>(available_bytes)) return;
  throw Error(ErrorCode::io,
              fmt::format("this layout would take about {:.2f} GB for {} rows, and the disk has {:.2f} GB "
                          "free: choose fewer range trees, keys in them, or sums",
                          bytes / 1e9, rows.size(), static_cast<double>(available_bytes) / 1e9));
}

}  // namespace

Manifest build_whole(storage::WriteTransaction& transaction, PageWriter& writer, const Table& table,
                     NewRows rows, Ids ids, RowId next_id) {
  Manifest manifest{.next_id = next_id,
                    .dictionaries = std::vector<Dictionary>(table.coded_columns().size())};
  Spool records = rows.take(writer, manifest.dictionaries);
  const RunPlan plan = plan_run(table, records);
  require_room(table, plan, records, transaction.available_bytes());
  try {
    if (!records.empty()) manifest.runs.push_back(build_run(writer, table, plan, std::move(records), ids));
  } catch (const Error& error) {
    const std::optional<RowId> id = error.id();
    if (error.code() != ErrorCode::duplicate_id || !id) throw;
    throw duplicate_id(writer.pages(), table, manifest, *id, "two rows have the id ");
  }
  writer.workspace().begin_stage("committing", 0);
  return manifest;
}

NewIndex::NewIndex(const std::filesystem::path& path, std::shared_ptr<const Table> table,
                   const Resources& resources, bool force)
    : table_(std::move(table)),
      workspace_(resources, {}),
      creation_(path, force, table_->describe(), [this] { workspace_.report_waiting(); }),
      rows_(workspace_, *table_) {
  workspace_.spill_beside(creation_.folder());
}

WriteCost NewIndex::publish(Ids ids, RowId next_id) {
  PageWriter writer(creation_.transaction(), workspace_);
  const Manifest manifest =
      build_whole(creation_.transaction(), writer, *table_, std::move(rows_), ids, next_id);
  return writer.cost(creation_.publish(manifest.encode(*table_)));
}

Index open_published(const std::filesystem::path& path) {
  try {
    return Index::open(path);
  } catch (const Error& error) {
    throw error.within(path.native() + " was built, but cannot be opened now: ");
  }
}

}  // namespace rangefold
