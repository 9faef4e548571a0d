#include "rangefold/advise.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "advise/candidates.hpp"
#include "advise/trial.hpp"
#include "advise/workload.hpp"
#include "rangefold/builder.hpp"
#include "rangefold/error.hpp"

namespace rangefold {
namespace {

/// A new folder that only this user can enter, removed with all that it holds.
class TrialFolder {
 public:
  explicit TrialFolder(std::filesystem::path parent) {
    std::error_code failure;
    if (parent.empty()) parent = std::filesystem::temp_directory_path(failure);
    std::string name = (parent / "rangefold-advise-XXXXXX").string();
    if (!failure && mkdtemp(name.data()) == nullptr) failure.assign(errno, std::generic_category());
    if (failure) {
      throw Error(ErrorCode::io, "cannot create the temporary folder " + name + ": " + failure.message() +
                                     "; choose another place with " + mention("temp"));
    }
    path_ = name;
  }
  ~TrialFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  TrialFolder(const TrialFolder&) = delete;
  TrialFolder& operator=(const TrialFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

class Trials {
 public:
  Trials(const Sample& sample, std::span<const Box> boxes, const Resources& resources)
      : sample_(&sample), boxes_(boxes), resources_(&resources) {}

  [[nodiscard]] const std::vector<Trial>& results() const { return results_; }

  /// Measures each of the layouts that has not been measured yet.
  void run(std::string_view stage, const std::vector<Layout>& layouts) {
    for (std::size_t done = 0; done < layouts.size(); ++done) {
      const TrialFolder folder(resources_->temp);
      const Snapshot snapshot = build(folder, layouts[done], {stage, done, layouts.size()}).read();
      // Only the built index tells what a layout's defaults came to.
      if (std::ranges::count(results_, snapshot.layout(), &Trial::layout) > 0) continue;
      results_.push_back(advising::measure(snapshot, boxes_, sample_->report.rows_kept));
    }
  }

 private:
  [[nodiscard]] Index build(const TrialFolder& folder, const Layout& layout, const Progress& progress) const {
    BuildOptions options{.layout = layout, .resources = *resources_};
    options.resources.progress = [&](const Progress&) {
      return !resources_->progress || resources_->progress(progress);
    };
    if (!options.resources.progress(progress)) throw Error(ErrorCode::cancelled, "the work was cancelled");

    Builder builder(folder.path() / "trial.rf", sample_->schema, options);
    for (std::size_t row = 0; row < sample_->size(); ++row) builder.add(sample_->row(row));
    return builder.finish();
  }

  const Sample* sample_;
  std::span<const Box> boxes_;
  const Resources* resources_;
  std::vector<Trial> results_;
};

}  // namespace

Advice advise(const Sample& sample, const AdviceOptions& options) {
  if (sample.cells.empty()) throw Error(ErrorCode::bad_input, "there are no rows to try layouts on");
  const std::vector<Box> boxes =
      options.boxes.empty() ? advising::make_up_boxes(sample, options.relation) : options.boxes;

  // Trees are derived from the rows whatever their grouping, so the two choices are made one after the other.
  Trials trials(sample, boxes, options.resources);
  trials.run("trying clusters", advising::cluster_candidates());
  const Cluster cluster = advising::best_of(trials.results()).layout.cluster;
  trials.run("trying trees", advising::tree_candidates(sample.schema, boxes, cluster));
  return {.layout = advising::best_of(trials.results()).layout,
          .trials = trials.results(),
          .boxes_timed = boxes.size()};
}

}  // namespace rangefold
