#include <algorithm>
#include <map>

#include "import/column_types.hpp"
#include "import/findings.hpp"
#include "import/loader.hpp"
#include "import/notations.hpp"
#include "index/guard.hpp"
#include "rangefold/builder.hpp"
#include "rangefold/import.hpp"

namespace rangefold {

namespace import {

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

/// A build by what the first rows of each input show, during the survey. Most inputs go on as they begin, and
/// are then read only once. If the survey ends by finding anything else, the build starts again.
class Build : public Survey::Follower {
 public:
  Build(const std::filesystem::path& path, const BuildOptions& options, Survey& survey)
      : path_(path), options_(options), survey_(survey), admission_(survey.options().input) {}

  ImportReport run() {
    ImportReport report;
    if (survey_.finish(this) && guess_holds()) {
      admission_.finish();
      report = admission_.report();
      add_findings(survey_, report);
      report_progress(options_.resources, {"reading", survey_.rows(), survey_.rows()});
    } else {
      report = load_new_table(survey_, [&] { start(survey_.plan()); }, sink_);
    }
    survey_.pipeline().release();
    builder_->finish();
    report.cost = builder_->cost();
    return report;
  }

 private:
  std::shared_ptr<const Converter> begin(const SurveyedInput& input) override {
    const InputOptions& options = survey_.options().input;
    SurveyedInput settled = input;
    if (settle_notations({&settled, 1}, survey_.plan(), options)) return nullptr;
    const bool has_started =
        builder_ || succeeds([&] { start(guess_ = typed_plan(survey_.plan(), {&settled, 1}, options)); });
    if (!has_started || survey_.plan().columns.size() != guess_.columns.size()) return nullptr;
    return converters_[input.input] = std::make_shared<const Converter>(settled, guess_, options);
  }

  bool take(const SurveyedInput& input, const Work& work) override {
    return succeeds([&] { admission_.admit(input, guess_, work, sink_); });
  }

  /// A refusal may be the guess's fault. If it is not, the second reading meets it again.
  bool succeeds(const std::function<void()>& step) {
    try {
      step();
      return true;
    } catch (const Error& error) {
      if (error.code() != ErrorCode::bad_input && error.code() != ErrorCode::invalid_argument) throw;
      builder_.reset();
      return false;
    }
  }

  [[nodiscard]] bool guess_holds() const {
    if (!builder_) return false;
    const Schema guessed = guess_.to_schema();
    const Schema found = survey_.plan().to_schema();
    const auto was_read_rightly = [&](const SurveyedInput& input) {
      const auto used = converters_.find(input.input);
      return used == converters_.end() ||
             used->second->reads_as(Converter(input, survey_.plan(), survey_.options().input));
    };
    return guessed == found &&
           std::ranges::equal(guessed.columns(), found.columns(), {}, &Column::spelling, &Column::spelling) &&
           std::ranges::all_of(survey_.inputs(), was_read_rightly);
  }

  void start(const TablePlan& plan) {
    builder_.reset();
    builder_.emplace(path_, plan.to_schema(),
                     BuildOptions{options_.layout, survey_.resources_for_writing(), options_.force});
  }

  const std::filesystem::path& path_;
  const BuildOptions& options_;
  Survey& survey_;
  std::optional<Builder> builder_;
  const RowSink sink_ = [this](const KeptRows& rows) { builder_->add_columns(rows.columns()); };

  TablePlan guess_;
  std::map<const Input*, std::shared_ptr<const Converter>> converters_;
  Admission admission_;
};

}  // namespace

}  // namespace import

ImportReport build_from(const std::filesystem::path& path, const Data& data, const Roles& roles,
                        const InputOptions& input, const BuildOptions& options) {
  return guarded([&] {
    import::refuse_unusable_path(path, options);
    import::Survey survey(data, roles, {input, options.resources, import::folder_around(path)});
    try {
      return import::Build(path, options, survey).run();
    } catch (const Error& error) {
      import::rethrow_with_lines(error, survey);
    }
  });
}

}  // namespace rangefold
