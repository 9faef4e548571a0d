#include <algorithm>
#include <optional>
#include <utility>

#include "import/loader.hpp"
#include "import/survey.hpp"
#include "index/guard.hpp"
#include "rangefold/import.hpp"

namespace rangefold {
namespace {

/// Writes rows in one transaction after another. Each begins only when it has something to write.
/// If the caller has one open, they all go into that, and the caller commits.
class Inserter {
 public:
  Inserter(const Index& index, const Schema& schema, const import::Survey& survey,
           const InsertOptions& options)
      : index_(index), schema_(schema), survey_(survey), options_(options) {}

  void add(const import::KeptRows& rows) {
    for (std::size_t first = 0; first < rows.size();) {
      const std::size_t room =
          options_.commit_every == 0 ? rows.size() : options_.commit_every - uncommitted_rows_;
      const import::KeptRows part = rows.part(first, std::min(room, rows.size() - first));
      if (part.size() == room || !hold_back(part)) write(part);
      first += part.size();
      uncommitted_rows_ += part.size();
      if (uncommitted_rows_ == options_.commit_every) commit();
    }
  }

  void commit() {
    if (uncommitted_rows_ == 0) return;
    write_held_rows();
    if (options_.transaction != nullptr) return;
    cost_ += transaction().commit();
    transaction_.reset();
    committed_rows_ += std::exchange(uncommitted_rows_, 0);
    if (options_.committed) options_.committed(committed_rows_);
  }

  [[nodiscard]] std::uint64_t uncommitted_rows() const { return uncommitted_rows_; }

  void add_to(ImportReport& report) const {
    report.cost = cost_;
    if (merge_failure_) import::add_warning(report, *merge_failure_);
    if (survey_.inputs().front().traits.is_in_memory) return;
    if (const auto warning = unknown_ids_.describe("had an _id that the index lacks, and got a new one"))
      import::add_warning(report, *warning);
    const auto has_row_ids = [](const import::SurveyedInput& input) {
      return input.map.row_id_source() != import::ColumnMap::absent;
    };
    if (!options_.replace && !schema_.id_column() && std::ranges::any_of(survey_.inputs(), has_row_ids)) {
      import::add_warning(report, "the column _id was passed over and the rows got new ids; with " +
                                      mention_switch("replace") + " they replace the rows that it names");
    }
  }

 private:
  Transaction& transaction() {
    if (options_.transaction != nullptr) return *options_.transaction;
    if (transaction_) return *transaction_;
    Resources resources = survey_.resources_for_writing();
    // A merge that has failed in the background is only worth a warning.
    if (!resources.merge_failed)
      resources.merge_failed = [this](const Error& error) { merge_failure_ = error.message().marked(); };
    transaction_ = index_.write(resources);
    if (transaction_->schema() != schema_) {
      throw Error(ErrorCode::bad_input, "the index was rebuilt with other columns while the input was read");
    }
    return *transaction_;
  }

  /// Keeps some rows of the next commit aside, so that the index is not locked while a pipe is silent.
  bool hold_back(const import::KeptRows& rows) {
    constexpr std::size_t max_held_cells = 1 << 15;
    constexpr std::size_t max_held_text_bytes = 1 << 19;
    if (survey_.is_finished() || transaction_ || (options_.replace && !schema_.id_column()) ||
        held_cells_.size() >= max_held_cells || held_texts_.size_bytes() >= max_held_text_bytes)
      return false;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      for (const Cell& cell : rows.cells(row)) held_cells_.push_back(held_texts_.keep_cell(cell));
    }
    return true;
  }

  void write_held_rows() {
    const std::size_t width = schema_.columns().size();
    for (std::size_t first = 0; first < held_cells_.size(); first += width) {
      const std::span<const Cell> row = std::span(held_cells_).subspan(first, width);
      options_.replace ? transaction().replace(row) : transaction().insert(row);
    }
    held_cells_.clear();
    held_texts_.clear();
  }

  void write(const import::KeptRows& rows) {
    write_held_rows();
    if (!options_.replace) return transaction().insert_columns(rows.columns());
    if (schema_.id_column()) return transaction().replace_columns(rows.columns());
    // One at a time: a later row may name the id that this one gets.
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const std::vector<Cell> cells = rows.cells(row);
      const std::optional<RowId> id = rows.row_id(row);
      if (id && transaction().update(*id, cells)) continue;
      if (id) unknown_ids_.add(rows.input(), rows.line(row));
      transaction().insert(cells);
    }
  }

  const Index& index_;
  const Schema& schema_;
  const import::Survey& survey_;
  const InsertOptions& options_;
  std::optional<Transaction> transaction_;
  std::vector<Cell> held_cells_;
  import::TextArena held_texts_;
  std::uint64_t uncommitted_rows_ = 0;
  std::uint64_t committed_rows_ = 0;
  import::RowTally unknown_ids_;
  WriteCost cost_;
  std::optional<std::string> merge_failure_;
};

ImportReport read_and_insert(const Index& index, const Data& data, const InputOptions& input,
                             const InsertOptions& options) {
  if (options.transaction != nullptr && options.commit_every != 0)
    throw Error(ErrorCode::invalid_argument,
                mention("commit_every") + " cannot commit the caller's transaction");
  const Schema schema = index.read().schema();
  import::Survey survey(data, schema, {input, options.resources, index.path(), options.commit_every});
  // A pipe that is committed in steps may never end, so it is not kept for naming the lines of a duplicate.
  const bool may_read_again =
      schema.id_column() && !options.replace && (options.commit_every == 0 || !survey.has_pipe());
  try {
    import::Loader loader(survey, {.input = input,
                                   .is_last = !may_read_again,
                                   .reads_row_ids = options.replace && !schema.id_column()});
    Inserter inserter(index, schema, survey, options);
    do {
      if (options.commit_every == 0) {
        survey.finish();
      } else {
        survey.advance(options.commit_every - inserter.uncommitted_rows());
      }
      loader.load([&](const import::KeptRows& rows) { inserter.add(rows); });
    } while (!survey.is_finished());
    inserter.commit();

    ImportReport report = loader.report();
    inserter.add_to(report);
    return report;
  } catch (const Error& error) {
    if (!may_read_again) throw;
    import::rethrow_with_lines(error, survey);
  }
}

}  // namespace

ImportReport insert_from(const Index& index, const Data& data, const InputOptions& input,
                         const InsertOptions& options) {
  return guarded([&] { return read_and_insert(index, data, input, options); });
}

}  // namespace rangefold
