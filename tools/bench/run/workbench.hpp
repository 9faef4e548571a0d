#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "measure/scorecard.hpp"
#include "ours/writing.hpp"
#include "run/dataset.hpp"

namespace bench {

/// The memory budget of the lattices' builds.
inline constexpr std::uint64_t tight_budget_bytes = std::uint64_t{256} << 20;

/// What the suites of one run share.
class Workbench {
 public:
  explicit Workbench(const Settings& settings) : settings_(settings), folder_(settings.data) {}

  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const DataFolder& folder() const { return folder_; }
  Scorecard& scores() { return scores_; }

  Dataset& uniform();
  Dataset& uniform_with_values();
  Dataset& uniform_3d();
  Dataset& shorelines();
  Dataset& rectangles();

  struct LatticeIndex {
    LatticeBuild build;
    LatticeBuild::Cost cost;
  };
  /// Built once a run, within tight_budget_bytes.
  const LatticeIndex& lattice_index(std::uint64_t rows);

  /// By the wall clock, or in CPU time if the settings say so.
  [[nodiscard]] double seconds(Elapsed elapsed) const {
    return settings_.cpu_time ? elapsed.cpu : elapsed.wall;
  }
  /// Runs a race and prints its table, with every time as a multiple of the first contender's.
  Timings compare(std::string_view title, const Workload& workload, const std::vector<Contender>& contenders);

 private:
  template <class Make>
  Dataset& dataset(std::optional<Dataset>& slot, const Make& make);

  Settings settings_;
  DataFolder folder_;
  Scorecard scores_;
  std::optional<Dataset> uniform_;
  std::optional<Dataset> uniform_with_values_;
  std::optional<Dataset> uniform_3d_;
  std::optional<Dataset> shorelines_;
  std::optional<Dataset> rectangles_;
  std::map<std::uint64_t, LatticeIndex> lattices_;
};

}  // namespace bench
