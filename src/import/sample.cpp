#include <random>

#include "import/row_loader.hpp"
#include "import/survey.hpp"
#include "index/guard.hpp"
#include "rangefold/import.hpp"

namespace rangefold {
namespace {

Sample read_and_sample(const std::vector<std::filesystem::path>& files, const Roles& roles,
                       std::size_t max_rows, const InputOptions& input, const Resources& resources) {
  std::error_code ignored;
  import::Survey survey(files, roles, {input, resources, std::filesystem::temp_directory_path(ignored)});
  survey.finish();
  const import::TablePlan& plan = survey.plan();
  std::vector<std::size_t> kept_columns;
  for (std::size_t column = 0; column < plan.columns.size(); ++column) {
    if (plan.has_role(column)) kept_columns.push_back(column);
  }

  // Which rows are bad shows only when they are converted, so they are counted in a reading of their own.
  Sample sample{.schema = plan.to_schema(import::TablePlan::Keep::columns_with_roles)};
  import::RowLoader counter(survey, {.input = input, .is_last = false});
  while (counter.next()) {
  }
  sample.report = counter.report();

  // Selection sampling (Knuth's Algorithm S) keeps the order, and needs no memory but the result's.
  std::uint64_t rows_left = sample.report.rows_kept;
  std::uint64_t rows_wanted = std::min<std::uint64_t>(max_rows, rows_left);
  sample.cells.reserve(rows_wanted * kept_columns.size());
  std::mt19937_64 random(rows_left);
  for (import::RowLoader loader(survey, {input}); rows_wanted != 0 && loader.next(); --rows_left) {
    if (random() % rows_left >= rows_wanted) continue;
    --rows_wanted;
    for (const std::size_t column : kept_columns) sample.cells.push_back(loader.cells()[column]);
  }
  return sample;
}

}  // namespace

Sample sample_files(const std::vector<std::filesystem::path>& files, const Roles& roles, std::size_t max_rows,
                    const InputOptions& input, const Resources& resources) {
  return guarded([&] { return read_and_sample(files, roles, max_rows, input, resources); });
}

}  // namespace rangefold
