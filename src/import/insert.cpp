#include <algorithm>
#include <optional>
#include <utility>

#include "import/column_batch.hpp"
#include "import/row_loader.hpp"
#include "import/survey.hpp"
#include "index/guard.hpp"
#include "rangefold/detail/import.hpp"

namespace rangefold {
namespace {

/// Writes rows in one transaction after another. Each begins only when it has something to write.
/// If the caller has one open, `outer`, they all go into that, and the caller commits.
class Inserter {
 public:
  Inserter(const Index& index, const Schema& schema, const import::Survey& survey,
           const InsertOptions& options, Transaction* outer)
      : index_(index), schema_(schema), survey_(survey), options_(options), outer_(outer) {}

  void add(const import::RowLoader& loader) {
    ++uncommitted_rows_;
    if (const std::optional<RowId> id = loader.row_id()) {
      if (transaction().update(*id, loader.cells())) return;
      unknown_ids_.add(loader.file(), loader.line());
    }
    if (options_.replace && !schema_.id_column()) {
      // Not in a batch: a later row may name the id that this one gets.
      transaction().insert(loader.cells());
    } else {
      batch_.add(loader.cells());
    }
  }

  void commit() {
    if (uncommitted_rows_ == 0) return;
    batch_.flush();
    if (outer_ != nullptr) return;
    const WriteCost cost = transaction().commit();
    transaction_.reset();
    cost_.pages_written += cost.pages_written;
    cost_.pages_reused += cost.pages_reused;
    cost_.subtrees_rebuilt += cost.subtrees_rebuilt;
    cost_.rows_rebuilt += cost.rows_rebuilt;
    cost_.runs_merged += cost.runs_merged;
    committed_rows_ += std::exchange(uncommitted_rows_, 0);
    if (options_.committed) options_.committed(committed_rows_);
  }

  [[nodiscard]] std::uint64_t uncommitted_rows() const { return uncommitted_rows_; }

  void add_to(ImportReport& report) const {
    report.cost = cost_;
    if (const auto warning = unknown_ids_.describe("had an _id that the index lacks, and got a new one")) {
      report.warnings.push_back(*warning);
    }
    const auto has_row_ids = [](const import::SurveyedFile& file) {
      return file.map.row_id_source() != import::ColumnMap::absent;
    };
    if (!options_.replace && !schema_.id_column() && std::ranges::any_of(survey_.files(), has_row_ids)) {
      report.warnings.emplace_back(
          "the column _id was passed over and the rows got new ids; with --replace they replace the rows "
          "that it names");
    }
  }

 private:
  Transaction& transaction() {
    if (outer_ != nullptr) return *outer_;
    if (transaction_) return *transaction_;
    transaction_ = index_.write(survey_.resources_for_writing());
    if (transaction_->schema() != schema_) {
      throw Error(ErrorCode::bad_input, "the index was rebuilt with other columns while the input was read");
    }
    return *transaction_;
  }

  void write(std::span<const ColumnData> columns) {
    if (options_.replace) {
      transaction().replace_columns(columns);
    } else {
      transaction().insert_columns(columns);
    }
  }

  const Index& index_;
  const Schema& schema_;
  const import::Survey& survey_;
  const InsertOptions& options_;
  Transaction* outer_;
  std::optional<Transaction> transaction_;
  import::ColumnBatch batch_{schema_, [this](std::span<const ColumnData> columns) { write(columns); }};
  std::uint64_t uncommitted_rows_ = 0;
  std::uint64_t committed_rows_ = 0;
  import::RowTally unknown_ids_;
  WriteCost cost_;
};

ImportReport read_and_insert(const Index& index, const std::vector<std::filesystem::path>& files,
                             const InputOptions& input, const InsertOptions& options, Transaction* outer) {
  const Schema schema = index.read().schema();
  import::Survey survey(files, schema, {input, options.resources, index.path(), options.commit_every});
  // A pipe that is committed in steps may never end, so it is not kept for naming the lines of a duplicate.
  const bool may_read_again =
      schema.id_column() && !options.replace && (options.commit_every == 0 || !survey.has_pipe());
  try {
    import::RowLoader loader(survey, {.input = input,
                                      .is_last = !may_read_again,
                                      .reads_row_ids = options.replace && !schema.id_column()});
    Inserter inserter(index, schema, survey, options, outer);
    do {
      if (options.commit_every == 0) {
        survey.finish();
      } else {
        survey.advance(options.commit_every - inserter.uncommitted_rows());
      }
      while (loader.next()) {
        inserter.add(loader);
        if (inserter.uncommitted_rows() == options.commit_every) inserter.commit();
      }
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

ImportReport insert_from_files(const Index& index, const std::vector<std::filesystem::path>& files,
                               const InputOptions& input, const InsertOptions& options) {
  return guarded([&] { return read_and_insert(index, files, input, options, nullptr); });
}

ImportReport detail::insert_within(const Index& index, Transaction& transaction,
                                   const std::vector<std::filesystem::path>& files, const InputOptions& input,
                                   bool replace, const Resources& resources) {
  return guarded([&] {
    return read_and_insert(index, files, input, {.replace = replace, .resources = resources}, &transaction);
  });
}

}  // namespace rangefold
