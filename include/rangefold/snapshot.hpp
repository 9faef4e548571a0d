#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "rangefold/box.hpp"
#include "rangefold/options.hpp"
#include "rangefold/rows.hpp"

namespace rangefold {

/// One value over the matching rows that have it.
struct Summary {
  std::uint64_t count = 0;
  /// Exact for an integer value. For a float, within 1e-12 of the sum of the matched magnitudes.
  std::variant<Int128, double> sum = Int128{0};
  /// Blank if there is nothing to summarise, or if they were not asked for.
  Cell min;
  Cell max;
  std::optional<double> mean;
};

/// The parts of a summary to compute. Count and mean come with the sum: without it, count and sum are 0.
struct Parts {
  bool sum = true;
  bool min = true;
  bool max = true;
};

struct Stats {
  std::uint64_t count = 0;
  std::vector<Summary> values;  ///< In the order of Schema::values().
};

/// What `stats` and `group` can tell of a value.
enum class Figure : std::uint8_t { count, sum, min, max, mean };

[[nodiscard]] std::string_view name_of(Figure figure);
[[nodiscard]] Figure figure_named(std::string_view name);

struct GroupOptions {
  /// Of each value, in the order of Figure whatever the order here. Unset: all five.
  std::optional<std::vector<Figure>> figures = {};
  /// Largest first by this column of the answer, with blanks last and ties in the usual order.
  std::optional<std::string> sort = {};
  std::uint64_t limit = std::numeric_limits<std::uint64_t>::max();
  /// Its `threads` share the walk.
  ReadOptions read = {};
  /// The memory, the folder for groups that outgrow it, and the callback.
  Resources resources = {};
};

struct QueryOptions {
  /// Names, among which may be `_id`. Unset: the schema's columns. Ids come with every row regardless.
  std::optional<std::vector<std::string>> columns = {};
  std::uint64_t limit = std::numeric_limits<std::uint64_t>::max();
  ReadOptions read = {};
};

enum class Order : std::uint8_t { largest, smallest };

struct Coordinate {
  std::string key;
  Bound at;
};

struct Neighbourhood {
  std::vector<Coordinate> centre;
  /// Unset: all the rows within `radius`, or without one the nearest 10.
  std::optional<std::uint64_t> count = {};
  /// Rows farther away are left out.
  std::optional<double> radius = {};
  /// Great-circle kilometres from a latitude and a longitude in degrees: in that order, unless names such as
  /// `lon` and `lat` say otherwise. If not set, Euclidean, with times in seconds and round a circular key
  /// the shorter way.
  bool geographic = false;
};

struct Bins {
  std::string key;
  std::size_t count = 0;
};

inline constexpr std::size_t max_grid_cells = std::size_t{1} << 26;
inline constexpr std::size_t max_grid_cells_with_value = std::size_t{1} << 22;

/// A cell owns its lower edges, and the last cell of an axis its upper one too. An outer edge is infinite if
/// a matching row's key is.
struct Grid {
  struct Axis {
    Column key;
    /// One more than the bins; microseconds for a time key.
    std::vector<long double> edges;
    /// The same for an integer or time key, whose edges a long double may round. Empty for a float key.
    std::vector<ExactNumber> exact_edges = {};

    [[nodiscard]] ExactNumber edge(std::size_t number) const {
      return exact_edges.empty() ? edges[number] : exact_edges[number];
    }
  };
  std::vector<Axis> axes;
  std::vector<std::uint64_t> counts;  ///< The last axis varies fastest.
  /// If a value was asked for: its column, and its summary in each cell.
  std::optional<Column> value = {};
  std::vector<Summary> summaries = {};
};

struct Info {
  using Range = Extent;
  struct Part {
    std::string name;  ///< For display: "rows", "other columns", "id map", "tree x,y"..., "rollups",
                       ///< "deleted rows", "merging", "texts", "free", "catalog"
    std::uint64_t bytes = 0;
  };

  /// Counts and sums for each distinct tuple of some keys.
  struct Rollup {
    std::vector<std::string> keys;
    /// If not 0, the tuples tell only in which of so many ranges the first key lies.
    std::uint64_t slabs = 0;
    std::uint64_t tuples = 0;
  };

  unsigned format_version = 0;
  std::uint64_t rows = 0;
  std::uint64_t commit = 0;
  std::vector<Range> bounds;            ///< In the order of Schema::keys().
  std::vector<std::uint64_t> run_rows;  ///< Largest first; the newest few rows are in none.
  std::vector<Part> parts;
  std::uint64_t file_bytes = 0;  ///< What the files take on the disk.
  /// Owns the text of `bounds`.
  std::shared_ptr<const std::vector<std::string>> texts = {};
  std::vector<Rollup> rollups = {};  ///< Those of the largest run, smallest first.
};

namespace detail {
struct SnapshotState;
}

/// The index as one commit left it. It never blocks and never changes, and may serve many threads.
/// Copies are cheap. While one lives, the pages of its commit keep their room on the disk.
/// It may outlive its Index, but does not serve the child of a fork.
class Snapshot {
 public:
  explicit Snapshot(std::shared_ptr<const detail::SnapshotState> state) : state_(std::move(state)) {}

  [[nodiscard]] const Schema& schema() const;
  /// With the defaults filled in.
  [[nodiscard]] const Layout& layout() const;
  [[nodiscard]] std::uint64_t size() const;
  /// As Info::commit, but without reading a page: for a caller that watches for changes.
  [[nodiscard]] std::uint64_t commit() const;
  [[nodiscard]] Info info() const;
  /// A box with no conditions. It serves every snapshot and transaction with the same schema.
  [[nodiscard]] Box box() const;

  [[nodiscard]] std::uint64_t count(const Box& box, const ReadOptions& options = {}) const;
  /// Faster than one at a time: the boxes' cache misses overlap.
  [[nodiscard]] std::vector<std::uint64_t> count(std::span<const Box> boxes,
                                                 const ReadOptions& options = {}) const;
  [[nodiscard]] Summary summary(const Box& box, std::string_view value, Parts parts = {},
                                const ReadOptions& options = {}) const;
  /// The count and every value's summary.
  [[nodiscard]] Stats stats(const Box& box, Parts parts = {}, const ReadOptions& options = {}) const;
  [[nodiscard]] std::vector<Stats> stats(std::span<const Box> boxes, Parts parts = {},
                                         const ReadOptions& options = {}) const;

  /// A row for each group of matching rows, ascending by its keys, with missing last. Its columns are the
  /// keys, `count`, and `VALUE_FIGURE` for each value and figure. Each of `by` is `KEY` or `KEY:STEP`: a
  /// number such as `0.1`, or for times `second`, `minute`, `hour`, `day`, `week`, `month`, `quarter`, `year`
  /// or the likes of `15minute`, in the box's zone. The work is done when the first batch is asked for.
  [[nodiscard]] Rows group(const Box& box, const std::vector<std::string>& by,
                           const GroupOptions& options = {}) const;
  /// A sentence for each of the first few texts that the box asks for and no row has, where a row has one
  /// that differs only in case or surrounding spaces.
  [[nodiscard]] std::vector<std::string> hints(const Box& box) const;

  /// The matching rows, in no set order.
  [[nodiscard]] Rows query(const Box& box, const QueryOptions& options = {}) const;
  /// The row with this id, or no row.
  [[nodiscard]] Rows fetch(RowId id, const QueryOptions& options = {}) const;
  [[nodiscard]] Rows fetch(std::string_view id, const QueryOptions& options = {}) const;

  /// The `count` rows with the largest or smallest value, best first. Rows without the value are left out.
  [[nodiscard]] Rows top(const Box& box, std::string_view value, std::uint64_t count,
                         Order order = Order::largest, const QueryOptions& options = {}) const;

  // The questions from here to grid() leave out a row that lacks one of their keys, and refuse a text key.

  /// The ceil(share * n)-th smallest key of the n matching rows, the first for 0; blank if n is 0.
  [[nodiscard]] Cell quantile(const Box& box, std::string_view key, double share,
                              const ReadOptions& options = {}) const;
  /// The share of matching rows that are at most `point` in every key named; nothing if no row matches.
  [[nodiscard]] std::optional<double> ecdf(const Box& box, const std::vector<Coordinate>& point,
                                           const ReadOptions& options = {}) const;
  /// The matching rows that no other dominates in `keys`, or in all but text keys if it is empty.
  [[nodiscard]] Rows maxima(const Box& box, const std::vector<std::string>& keys = {},
                            const QueryOptions& options = {}) const;
  /// Nearest first, with distances.
  [[nodiscard]] Rows nearest(const Box& box, const Neighbourhood& around,
                             const QueryOptions& options = {}) const;
  /// Spans the box's bounds where it has them, and the data's elsewhere. Every matching row is in one cell.
  [[nodiscard]] Grid grid(const Box& box, const std::vector<Bins>& bins,
                          const ReadOptions& options = {}) const;
  /// The same, with the summary of a value in each cell.
  [[nodiscard]] Grid grid_of(std::string_view value, const Box& box, const std::vector<Bins>& bins,
                             const ReadOptions& options = {}) const;

  /// Verifies every checksum, order, balance bound and stored summary, and that each page is used once or
  /// free. Throws ErrorCode::damaged at the first fault.
  void check(const Resources& resources = {}) const;
  /// Writes a backup that restore() reads. The file appears whole or not at all; `-` is standard output.
  void dump(const std::filesystem::path& file, const Resources& resources = {}) const;

 private:
  std::shared_ptr<const detail::SnapshotState> state_;
};

}  // namespace rangefold
