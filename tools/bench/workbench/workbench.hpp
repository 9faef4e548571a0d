#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "measure/report.hpp"
#include "ours/writing.hpp"
#include "workbench/dataset.hpp"

namespace bench {

/// The memory budget of the lattices' builds.
inline constexpr std::uint64_t tight_budget_bytes = std::uint64_t{256} << 20;

/// What the suites share.
class Workbench {
 public:
  explicit Workbench(const Settings& settings) : settings_(settings), folder_(settings.data) {}

  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const DataFolder& folder() const { return folder_; }

  Dataset& uniform();
  Dataset& uniform_with_values();
  Dataset& uniform_3d();
  Dataset& shorelines();
  Dataset& rectangles();

  struct LatticeIndex {
    LatticeBuild build;
    LatticeBuild::Cost cost;
  };
  /// Built once, within tight_budget_bytes.
  const LatticeIndex& lattice_index(std::uint64_t rows);

 private:
  template <class Make>
  Dataset& dataset(std::optional<Dataset>& slot, const Make& make);

  Settings settings_;
  DataFolder folder_;
  std::optional<Dataset> uniform_;
  std::optional<Dataset> uniform_with_values_;
  std::optional<Dataset> uniform_3d_;
  std::optional<Dataset> shorelines_;
  std::optional<Dataset> rectangles_;
  std::map<std::uint64_t, LatticeIndex> lattices_;
};

}  // namespace bench
