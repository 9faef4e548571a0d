#include "run/dataset.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "ours/writing.hpp"
#include "peers/scan.hpp"
#include "peers/spatialindex_rtree.hpp"
#include "peers/sqlite_rtree.hpp"
#include "peers/wavelet_tree.hpp"
#include "system/files.hpp"

namespace bench {
namespace {

constexpr std::size_t dataset_window_count = 100'000;
/// Wide counts in three keys take many times as long, and touch as many more pages.
constexpr std::size_t wide_3d_window_count = 5'000;
constexpr double dataset_small_matches = 100;

}  // namespace

Dataset::Dataset(Table table, const Settings& settings, const DataFolder& folder)
    : table_(std::move(table)), settings_(settings), folder_(folder) {}

const BlockScan& Dataset::oracle() {
  if (!oracle_) oracle_.emplace(table_);
  return *oracle_;
}

const KdTree& Dataset::kd_tree() {
  if (!kd_tree_) kd_tree_ = KdTree::build(table_);
  return *kd_tree_;
}

BoostRtree& Dataset::boost_rtree() {
  if (!boost_rtree_) boost_rtree_ = BoostRtree::build(table_);
  return *boost_rtree_;
}

std::string Dataset::file_name(std::string_view extension) const {
  return fmt::format("{}-{}.{}", table_.name, table_.size(), extension);
}

template <class Structure>
std::filesystem::path Dataset::kept_file(std::string_view extension) const {
  const auto make = [&](const std::filesystem::path& path) { Structure::create(path, table_); };
  std::filesystem::path path = folder_.kept(file_name(extension), make);
  read_through(path);
  return path;
}

std::filesystem::path Dataset::index() const {
  const auto make = [&](const std::filesystem::path& path) { build_index(path, table_); };
  std::filesystem::path path = settings_.keep_indexes ? folder_.kept(file_name("rf"), make)
                                                      : folder_.for_this_run(file_name("rf"), make);
  read_through(path);
  return path;
}

std::filesystem::path Dataset::sqlite_file() const {
  return kept_file<SqliteRtree>("sqlite");
}

const Workload& Dataset::wide() {
  if (!wide_) {
    const std::size_t count = table_.dimensions() == 2 ? dataset_window_count : wide_3d_window_count;
    wide_ = with_fair_prefixes(oracle().counts(wide_windows(table_, count)));
  }
  return *wide_;
}

Windows Dataset::small_windows() {
  if (!table_.has_rectangles())
    return windows_matching(table_, dataset_window_count, dataset_small_matches, counter(Peer::kd_tree));
  // A rectangle's mean side, 1 / sqrt(rows), adds to the window's.
  const double side = (std::sqrt(dataset_small_matches) - 1) / std::sqrt(table_.size());
  return cube_windows(2, dataset_window_count, side * side);
}

std::function<std::uint64_t(const Window&)> Dataset::counter(Peer peer) {
  const auto counting = [](const auto& structure) {
    return [structure](const Window& window) { return structure->count(window); };
  };
  switch (peer) {
    case Peer::sqlite:
      return counting(std::make_shared<SqliteRtree>(sqlite_file(), SqliteRtree::Use::warm_reads));
    case Peer::spatialindex:
      return counting(std::make_shared<SpatialindexRtree>(kept_file<SpatialindexRtree>("spatialindex")));
    case Peer::sdsl:
      return counting(std::make_shared<WaveletTree>(kept_file<WaveletTree>("sdsl")));
    case Peer::boost:
      return counting(&boost_rtree());
    case Peer::kd_tree:
      return counting(&kd_tree());
    case Peer::scan:
      return [this](const Window& window) { return scan_count(filters_on(table_, window), table_.size()); };
  }
  throw std::logic_error("unknown peer");
}

void Dataset::add_counting_peers(std::vector<Contender>& contenders, const Workload& workload,
                                 const std::vector<Peer>& peers) {
  for (const Peer peer : peers) {
    if (!settings_.wants(peer)) continue;
    contenders.push_back(for_each_window(name_of(peer), workload, counter(peer)));
    contenders.back().may_err = peer == Peer::sqlite;
  }
}

void Dataset::add_listing_peers(std::vector<Contender>& contenders, const Workload& workload) {
  if (settings_.wants(Peer::boost)) {
    const auto list = [tree = &boost_rtree()](const Window& window) { return tree->list(window); };
    contenders.push_back(for_each_window(name_of(Peer::boost), workload, list));
  }
  if (settings_.wants(Peer::sqlite)) {
    const auto tree = std::make_shared<SqliteRtree>(sqlite_file(), SqliteRtree::Use::warm_reads);
    const auto list = [this, tree](const Window& window) {
      return tree->list(window, table_.has_rectangles());
    };
    contenders.push_back(for_each_window(name_of(Peer::sqlite), workload, list));
    contenders.back().may_err = true;
  }
}

}  // namespace bench
