#include "workbench/workbench.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "data/shorelines.hpp"

namespace bench {

template <class Make>
Dataset& Workbench::dataset(std::optional<Dataset>& slot, const Make& make) {
  if (!slot) slot.emplace(make(), settings_, folder_);
  return *slot;
}

Dataset& Workbench::uniform() {
  return dataset(uniform_, [&] { return uniform_points(2, settings_.rows); });
}

Dataset& Workbench::uniform_with_values() {
  return dataset(uniform_with_values_, [&] { return with_values(uniform_points(2, settings_.rows)); });
}

Dataset& Workbench::uniform_3d() {
  return dataset(uniform_3d_, [&] { return uniform_points(3, settings_.rows); });
}

Dataset& Workbench::shorelines() {
  return dataset(shorelines_, [&] {
    const std::size_t step = std::max<std::size_t>(1, standard_rows / settings_.rows);
    return read_shorelines(folder_.kept("shorelines.tsv", export_shorelines), step);
  });
}

Dataset& Workbench::rectangles() {
  return dataset(rectangles_, [&] { return small_rectangles(settings_.rows); });
}

const Workbench::LatticeIndex& Workbench::lattice_index(std::uint64_t rows) {
  if (!lattices_.contains(rows)) {
    const std::string name = fmt::format("lattice-{}.rf", rows);
    print_progress("making " + name);
    const LatticeBuild build{folder_.fresh(name), rows, tight_budget_bytes};
    lattices_.insert({rows, {build, build.build_in_child()}});
  }
  return lattices_.at(rows);
}

}  // namespace bench
