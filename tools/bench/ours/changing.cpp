#include "ours/changing.hpp"

#include <stdexcept>

#include "data/random.hpp"
#include "oracle/block_scan.hpp"
#include "ours/reading.hpp"
#include "ours/writing.hpp"

namespace bench {
namespace {

void append_points(Table& table, const Table& more) {
  for (std::size_t dimension = 0; dimension < table.dimensions(); ++dimension) {
    Numbers& column = table.lows[dimension];
    column.insert(column.end(), more.low(dimension).begin(), more.low(dimension).end());
  }
}

void add_counts(Workload& workload, const Table& rows, double sign) {
  if (rows.size() == 0) return;
  const Numbers counts = BlockScan(rows).counts(workload.windows).answers;
  for (std::size_t question = 0; question < counts.size(); ++question) {
    workload.answers[question] += sign * counts[question];
  }
}

}  // namespace

std::vector<std::int64_t> shuffled_ids(std::size_t first, std::size_t count, std::size_t rows) {
  std::vector<std::int64_t> ids(count);
  for (std::int64_t& id : ids) id = static_cast<std::int64_t>(shuffled(first++, rows)) + 1;
  return ids;
}

ChangingIndex::ChangingIndex(const std::filesystem::path& path, const Table& original)
    : index_(rangefold::Index::open(path)), original_(original), inserted_(original.select({})) {}

void ChangingIndex::commit(std::size_t erase_count, const Table& rows) {
  const std::vector<std::int64_t> ids = shuffled_ids(erased_, erase_count, original_.size());
  const std::vector<rangefold::ColumnData> columns = columns_of(rows);
  rangefold::Transaction transaction = index_.write();
  if (!ids.empty() && transaction.erase(ids) != ids.size()) {
    throw std::runtime_error("rangefold did not find a row to delete");
  }
  if (rows.size() > 0) transaction.insert_columns(columns);
  transaction.commit();

  erased_ += erase_count;
  append_points(inserted_, rows);
}

std::vector<std::size_t> ChangingIndex::shuffled_rows(std::size_t first, std::size_t count) const {
  std::vector<std::size_t> rows(count);
  for (std::size_t& row : rows) row = shuffled(first++, original_.size());
  return rows;
}

void ChangingIndex::verify(Workload original_counts) const {
  add_counts(original_counts, inserted_, +1);
  add_counts(original_counts, original_.select(shuffled_rows(0, erased_)), -1);
  verify_counts(index_.path(), original_counts);
  if (index_.read().size() != original_.size() + inserted_.size() - erased_) {
    throw std::runtime_error("rangefold holds the wrong number of rows after its commits");
  }
}

}  // namespace bench
