#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "measure/race.hpp"
#include "oracle/block_scan.hpp"
#include "peers/boost_rtree.hpp"
#include "peers/kd_tree.hpp"
#include "workbench/data_folder.hpp"
#include "workbench/settings.hpp"

namespace bench {

enum class Peer : std::uint8_t { sqlite, sdsl, boost, kd_tree, scan };

std::string name_of(Peer peer);

/// A table and all that is made from it, each part on first use and then shared by the suites.
class Dataset {
 public:
  Dataset(Table table, const Settings& settings, const DataFolder& folder);

  [[nodiscard]] const Table& table() const { return table_; }
  const BlockScan& oracle();
  const KdTree& kd_tree();
  BoostRtree& boost_rtree();

  /// These two are in the page cache on return. Nothing here holds them open, so a suite can drop them.
  [[nodiscard]] std::filesystem::path index() const;
  [[nodiscard]] std::filesystem::path sqlite_file() const;

  /// Counts in boxes with corners at two random rows.
  const Workload& wide();
  /// Boxes that match about 100 rows.
  Windows small_windows();

  /// Adds a contender for each of these peers. The workload must outlive them.
  void add_counting_peers(std::vector<Contender>& contenders, const Workload& workload,
                          const std::vector<Peer>& peers);

 private:
  [[nodiscard]] std::string file_name(std::string_view extension) const;
  template <class Structure>
  [[nodiscard]] std::filesystem::path kept_file(std::string_view extension) const;
  std::function<std::uint64_t(const Window&)> counter(Peer peer);

  Table table_;
  const Settings& settings_;
  const DataFolder& folder_;
  std::optional<BlockScan> oracle_;
  std::optional<Workload> wide_;
  std::unique_ptr<KdTree> kd_tree_;
  std::unique_ptr<BoostRtree> boost_rtree_;
};

}  // namespace bench
