#pragma once

#include <optional>
#include <vector>

#include "row_tree/row_tree.hpp"

namespace rangefold {

/// Some rows of one leaf.
struct LeafRows {
  const std::byte* leaf;
  Selection selection;
};

/// Streams the leaves that meet a box, in the order in which they lie on disk, in constant memory. It asks
/// the kernel for leaves before it needs them, further ahead the longer the stream has run.
class LeafCursor {
 public:
  /// With `wants_payload`, the blobs between the leaves are read ahead too.
  LeafCursor(RowTree& tree, const std::byte* root, const KeyBox& box, bool wants_payload);

  /// Never an empty selection.
  [[nodiscard]] std::optional<LeafRows> next();

 private:
  struct Pending {
    PageRef ref;
    unsigned parent_level;
    bool is_inside;
  };

  static constexpr std::size_t first_window = 4;

  void open(const std::byte* node, bool is_inside);
  void look_ahead();
  void read_ahead(std::span<const Pending> pages);

  RowTree& tree_;
  KeyBox box_;
  bool wants_payload_;
  const std::byte* root_leaf_ = nullptr;
  std::vector<Pending> unopened_;  ///< The next one is last.
  std::vector<Pending> leaves_;
  std::size_t next_leaf_ = 0;
  std::size_t window_ = first_window;
};

/// Appends the records of the rows in a box.
void copy_rows(RowTree& tree, const std::byte* root, const KeyBox& box, Spool& into);

}  // namespace rangefold
