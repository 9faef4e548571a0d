#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rangefold/error.hpp"

namespace rangefold {

/// How rows are grouped on disk: the split rule of the row tree.
enum class Cluster : std::uint8_t { kd, trie, quad, cells, sorted, none };

[[nodiscard]] std::string_view name_of(Cluster cluster);
[[nodiscard]] Cluster cluster_named(std::string_view name);

/// Whether an index keeps rollups: counts and sums for each distinct tuple of some few-valued keys. Which
/// ones, if any, is chosen from the rows.
enum class Rollups : std::uint8_t {
  none,
  beside_trees,
  /// The range trees are left out of each run of rows that its rollups serve.
  instead_of_trees
};

[[nodiscard]] std::string_view name_of(Rollups rollups);
[[nodiscard]] Rollups rollups_named(std::string_view name);

/// Changes speed and size, never an answer.
struct Layout {
  Cluster cluster = Cluster::kd;
  /// Range trees, each a list of keys, outermost first; an interval's name stands for its two keys.
  /// Unset: one on all keys if there are at most three, and for 2-D boxes the four that count intersections.
  /// One key under the `kd` or `sorted` rule gets none, since its row tree is as fast.
  std::optional<std::vector<std::vector<std::string>>> trees = {};
  /// Values whose sums the range trees carry. Unset: the first two.
  std::optional<std::vector<std::string>> sums = {};
  /// Children of a node on a range tree's outer keys: 2 to 64, or to 16 with `overlap`.
  unsigned fanout = 8;
  /// Gives every span of children its own structure: fewer probes for much more space.
  bool overlap = false;
  /// Caps the rows or children on a page (4 or more), which makes small tables grow deep trees. For tests
  /// and experiments, and its effect may differ between versions; 0 fills the pages.
  unsigned node_size = 0;
  /// Unset: instead of the trees if those are unset, none if their list is empty, and otherwise beside them.
  std::optional<Rollups> rollups = {};

  bool operator==(const Layout&) const = default;
};

/// Some of a layout's members. What is unset stays as it is.
struct LayoutChanges {
  std::optional<Cluster> cluster = {};
  /// Set, and itself unset: back to the default.
  std::optional<decltype(Layout::trees)> trees = {};
  std::optional<decltype(Layout::sums)> sums = {};
  std::optional<unsigned> fanout = {};
  std::optional<bool> overlap = {};
  /// Unset: as it is, unless `trees` is set, which brings back the default.
  std::optional<Rollups> rollups = {};

  [[nodiscard]] Layout applied_to(Layout layout = {}) const;
};

struct Progress {
  /// For display, and valid during the callback: "reading", "indexing", "checking"... or `waiting_stage`.
  std::string_view stage;
  std::uint64_t done = 0;   ///< In the stage's own unit.
  std::uint64_t total = 0;  ///< 0 if unknown.
};
/// The stage that is reported, again and again, while another writer holds the index.
inline constexpr std::string_view waiting_stage = "waiting for another writer";

/// Returns false to cancel. Called often, one call at a time, and only on the thread that began the work.
/// It must not use the Builder or Transaction that calls it.
using ProgressCallback = std::function<bool(const Progress&)>;

inline constexpr std::size_t min_memory_bytes = std::size_t{32} << 20;

/// The cores that this process may run on, which is what "every core" means below.
[[nodiscard]] unsigned core_count();

/// What long work may use.
struct Resources {
  /// Private memory, at least min_memory_bytes; the kernel's page cache is not counted. Lowered to fit
  /// RLIMIT_DATA.
  std::size_t memory_bytes = std::size_t{1} << 30;
  /// 0: every core, as far as the memory allows.
  unsigned threads = 0;
  /// For spill files, which have no name and so never outlive the process. Empty: beside the index.
  std::filesystem::path temp = {};
  ProgressCallback progress = {};
  /// A commit merges runs of up to this many rows itself, or half as many again as it changes. Larger merges
  /// follow it, without the write lock.
  std::uint64_t commit_merge_rows = std::uint64_t{1} << 16;
  /// Whether threads of the Index do those. If not they are left to Index::merge(), or at last to some
  /// commit.
  bool merges_in_background = true;
  /// If such a thread has failed, Index::write() and merge() throw its error. If this is set they pass it
  /// here instead, and go on.
  std::function<void(const Error&)> merge_failed = {};
};

struct BuildOptions {
  Layout layout = {};
  Resources resources = {};
  /// Replaces an index at the path, atomically. Anything else there is still refused.
  bool force = false;
};

struct OpenOptions {
  /// Reads without write permission and without locks, on the promise that nobody is writing.
  bool frozen = false;
};

/// `tree` uses a range tree for every part of the question that one can answer; `rows` uses neither
/// range trees nor rollups.
enum class Plan : std::uint8_t { automatic, rows, tree };

/// What reads did, for diagnosis. Each read adds to it without a lock, so give each thread its own.
struct ReadCost {
  std::uint64_t row_tree_searches = 0;
  std::uint64_t range_tree_searches = 0;
  std::uint64_t pages_read = 0;  ///< Visits: a page that is visited twice counts twice.
  std::uint64_t rollup_searches = 0;
};

struct ReadOptions {
  Plan plan = Plan::automatic;
  /// Must outlive the read, and a stream of rows that it returns.
  ReadCost* cost = nullptr;
  /// For batches of boxes, and for one count, summary, grouping or grid that has to scan; 0 is every core.
  unsigned threads = 1;
};

/// What a build or a commit did, for diagnosis.
struct WriteCost {
  std::uint64_t pages_written = 0;
  std::uint64_t pages_reused = 0;      ///< Of those written, how many took the place of freed ones.
  std::uint64_t subtrees_rebuilt = 0;  ///< Parts that left their weight bounds.
  std::uint64_t rows_rebuilt = 0;      ///< The rows in those parts.
  std::uint64_t runs_merged = 0;

  WriteCost& operator+=(const WriteCost& other) {
    pages_written += other.pages_written;
    pages_reused += other.pages_reused;
    subtrees_rebuilt += other.subtrees_rebuilt;
    rows_rebuilt += other.rows_rebuilt;
    runs_merged += other.runs_merged;
    return *this;
  }
};

}  // namespace rangefold
