#include "workbench/dataset.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "measure/report.hpp"
#include "ours/writing.hpp"
#include "peers/scan.hpp"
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

std::string name_of(Peer peer) {
  switch (peer) {
    case Peer::sqlite:
      return "SQLite R*Tree";
    case Peer::sdsl:
      return "sdsl wavelet tree";
    case Peer::boost:
      return "Boost rtree";
    case Peer::kd_tree:
      return "k-d tree";
    case Peer::scan:
      return "SIMD scan";
  }
  throw std::logic_error("unknown peer");
}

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
  const auto make = [&](const std::filesystem::path& path) {
    const Elapsed elapsed = time_of([&] { build_index(path, table_); });
    print_paragraph(fmt::format("The index {} took {} to build on all cores, and has {} bytes a row.",
                                file_name("rf"), show_seconds(elapsed.wall),
                                show_number(static_cast<double>(disk_bytes(path)) / table_.size())));
  };
  std::filesystem::path path = folder_.temporary(file_name("rf"), make);
  read_through(path);
  return path;
}

std::filesystem::path Dataset::sqlite_file() const {
  return kept_file<SqliteRtree>("sqlite");
}

const Workload& Dataset::wide() {
  if (!wide_) {
    const std::size_t count = table_.dimensions() == 2 ? dataset_window_count : wide_3d_window_count;
    wide_ = with_fair_prefixes(oracle().counts(wide_windows(table_, count, settings_.seed)));
  }
  return *wide_;
}

Windows Dataset::small_windows() {
  if (!table_.has_rectangles())
    return windows_matching(table_, dataset_window_count, dataset_small_matches, counter(Peer::kd_tree),
                            settings_.seed);
  // A rectangle's mean side, 1 / sqrt(rows), adds to the window's.
  const double side = (std::sqrt(dataset_small_matches) - 1) / std::sqrt(table_.size());
  return cube_windows(2, dataset_window_count, side * side, settings_.seed);
}

std::function<std::uint64_t(const Window&)> Dataset::counter(Peer peer) {
  const auto counting = [](const auto& structure) {
    return [structure](const Window& window) { return structure->count(window); };
  };
  switch (peer) {
    case Peer::sqlite:
      return counting(std::make_shared<SqliteRtree>(sqlite_file(), SqliteRtree::Use::warm_reads));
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
    contenders.push_back(for_each_window(name_of(peer), workload, counter(peer)));
    contenders.back().may_err = peer == Peer::sqlite;
  }
}

}  // namespace bench
