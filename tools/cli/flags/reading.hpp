#pragma once

/// Opening an index, and asking it about a box.

#include "cli/command.hpp"
#include "cli/output/row_writer.hpp"
#include "rangefold/index.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli {

inline constexpr Flag frozen_flag{"--frozen", "",
                                  "Read without write permission, on the promise that nobody is writing"};
inline constexpr Flag relation_flag{"--relation", "NAME",
                                    "How a stored box must relate to the conditions: intersects (default), "
                                    "overlaps, within or contains"};
inline constexpr Flag zone_flag{"--zone", "NAME",
                                "The zone of times that name none, such as Europe/Berlin (default UTC)"};
inline constexpr Flag only_flag{"--only", "FIGURES", "Compute just these, of count, sum, min, max and mean"};
inline constexpr Flag row_format_flag{
    "--format", "FORMAT", "csv (default when piped), table (default on a terminal), jsonl or excel"};

/// The newest commit of the index that the first operand names.
[[nodiscard]] Snapshot read_index(const Arguments& arguments);

/// `box` with --relation, --zone and these conditions.
[[nodiscard]] Box box_from(const Arguments& arguments, Box box, std::span<const std::string> conditions);

/// Tells of texts in the box that no row has, though a row has nearly the same.
void tell_hints(Console& console, const Snapshot& snapshot, const Box& box);

/// The items of a flag, with the names of columns put together again that hold commas, and so were split.
[[nodiscard]] std::vector<std::string> names_from(const Arguments& arguments, const Flag& flag,
                                                  const Schema& schema);
/// `KEY:N` for each axis of a grid. The flag is required.
[[nodiscard]] std::vector<Bins> bins_from(const Arguments& arguments, const Flag& flag, const Schema& schema);
/// In the order of Figure; all of them without --only.
[[nodiscard]] std::vector<Figure> figures_from(const Arguments& arguments);

[[nodiscard]] std::optional<RowFormat> row_format_from(const Arguments& arguments);
[[nodiscard]] RowFormat default_row_format(const Output& output);

/// The flags that Question reads.
[[nodiscard]] FlagGroup question_flags();

/// What every question to an index starts from: a snapshot, a box and a plan.
class Question {
 public:
  /// The operands from `first_condition` on are conditions.
  Question(const Arguments& arguments, std::size_t first_condition);

  [[nodiscard]] const Snapshot& snapshot() const { return snapshot_; }
  [[nodiscard]] const Box& box() const { return box_; }
  /// Reads with these add to the cost that explain() tells.
  [[nodiscard]] ReadOptions read_options();
  void add_cost(const ReadCost& cost);

  /// The point that `flag`, which is required, spells as `x=1,y=2`.
  [[nodiscard]] std::vector<Coordinate> point(const Arguments& arguments, const Flag& flag,
                                              DayEnd day_end) const;

  /// Tells any hints, and under --explain which plans ran and how many pages they read.
  void conclude(Console& console) const;

 private:
  Plan plan_;
  bool explains_;
  Snapshot snapshot_;
  Box box_;
  ReadCost cost_;
};

}  // namespace rangefold::cli
