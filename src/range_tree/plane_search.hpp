#pragma once

#include <array>
#include <cstdint>

#include "range_tree/plane.hpp"
#include "range_tree/strip_cursor.hpp"

namespace rangefold {

/// Where one question's answer is added up.
struct PlaneAnswer {
  RowCount* rows;
  /// One for each of the tree's values, of which those with a bit in `wanted` are added to.
  Tally* tallies = nullptr;
  std::uint32_t wanted = 0;
  bool is_subtracted = false;
};

/// Answers questions on planes, a group at a time. A search is a chain of cache misses, so all the group's
/// searches take one step in turn, each starting the loads that its next step needs. Those must be spread
/// among the work like this: processors drop prefetches that come in a burst.
class PlaneSearch {
 public:
  explicit PlaneSearch(const Pages& pages) : pages_(pages) {}

  /// The box's keys are those of `spec.source`. The answer is complete after finish().
  void add(const PlaneSpec& spec, PlaneRoot root, const KeyBox& box, PlaneAnswer answer);
  void finish();
  [[nodiscard]] std::uint64_t pages_read() const { return pages_read_; }

 private:
  static constexpr std::size_t group_size = 12;

  struct Question {
    const PlaneSpec* spec;
    PageRef tree;
    Word x_low;
    Word x_high;
    /// Count the rows below the range of y, and up to its end.
    std::array<RosterCursor, 2> y_ends;
    std::array<bool, 2> is_searching;
    PlaneAnswer answer;
  };

  /// The rows in x are those up to the high bound less those before the low one. One path follows both
  /// bounds for as long as they lie in the same child.
  enum class Follows : std::uint8_t { both, high, low };
  /// What a path's next step does.
  enum class Stage : std::uint8_t { page, first_strip_page, strip_page, ended };
  struct Place {
    const Question* question;
    Follows follows;
    /// The rows of this subtree that pass the condition on y.
    RowCount begin;
    RowCount end;
    const PageRef* ref;  ///< In the parent, whose line with it is loaded while the cursors run.
    Stage stage = Stage::page;
    unsigned parent_level = any_level;
    unsigned siblings = 0;

    [[nodiscard]] bool is_subtracted() const {
      return question->answer.is_subtracted != (follows == Follows::low);
    }
  };
  struct Path : Place {
    std::array<LabelCursor, 2> cursors;  ///< Set on entering a node.
  };

  struct SumProbe {
    SumCursor cursor;
    Tally* total;
    bool is_float;
    bool is_subtracted;
  };

  /// An array that costs nothing to make.
  template <class Item, std::size_t Capacity>
  struct List {
    union {
      std::array<Item, Capacity> items;
    };
    std::size_t size = 0;

    List() {}  // NOLINT(modernize-use-equals-default)
    Item& add() { return items[size++]; }
    Item* begin() { return items.data(); }
    Item* end() { return items.data() + size; }
  };

  Path& add_path(const Place& place);
  void search_y();
  void step(Path& path);
  void enter(Path& path);
  void enter_child(Path& path, const PlaneNodePage& node, unsigned child);
  void leave_node(Path& path);
  void finish_at_leaf(const Path& path, const std::byte* page);
  void run_sum_probes();

  const Pages& pages_;
  std::uint64_t pages_read_ = 0;
  List<Question, group_size> questions_;
  List<Path, 2 * group_size> paths_;
  List<SumProbe, 16> sum_probes_;
};

}  // namespace rangefold
