#include "import/column_batch.hpp"
#include "import/row_loader.hpp"
#include "import/survey.hpp"
#include "index/guard.hpp"
#include "rangefold/builder.hpp"
#include "rangefold/import.hpp"

namespace rangefold {
namespace {

std::filesystem::path folder_around(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::path absolute = std::filesystem::absolute(path, ignored);
  return (absolute.has_filename() ? absolute : absolute.parent_path()).parent_path();
}

/// A Builder refuses a path that is taken or cannot be made, but needs the schema, which takes all of the
/// input to learn. One with any schema refuses it as well, and at once.
void refuse_unusable_path(const std::filesystem::path& path, const BuildOptions& options) {
  const Builder trial(path, Schema().key<double>("key"),
                      {.resources = options.resources, .force = options.force});
}

ImportReport read_and_build(const std::filesystem::path& path,
                            const std::vector<std::filesystem::path>& files, const Roles& roles,
                            const InputOptions& input, const BuildOptions& options) {
  refuse_unusable_path(path, options);
  import::Survey survey(files, roles, {input, options.resources, folder_around(path)});
  survey.finish();
  const Schema schema = survey.plan().to_schema();
  try {
    Builder builder(path, schema, {options.layout, survey.resources_for_writing(), options.force});
    import::RowLoader loader(survey, {.input = input, .is_last = !schema.id_column()});
    import::ColumnBatch batch(schema,
                              [&](std::span<const ColumnData> columns) { builder.add_columns(columns); });
    while (loader.next()) batch.add(loader.cells());
    batch.flush();
    ImportReport report = loader.report();
    builder.finish();
    report.cost = builder.cost();
    return report;
  } catch (const Error& error) {
    import::rethrow_with_lines(error, survey);
  }
}

}  // namespace

ImportReport build_from_files(const std::filesystem::path& path,
                              const std::vector<std::filesystem::path>& files, const Roles& roles,
                              const InputOptions& input, const BuildOptions& options) {
  return guarded([&] { return read_and_build(path, files, roles, input, options); });
}

}  // namespace rangefold
