#pragma once

#include "pages/packing.hpp"
#include "pages/page_writer.hpp"
#include "pages/row_shape.hpp"
#include "rangefold/options.hpp"

namespace rangefold {

/// A row tree is a binary partition tree over packed leaves, cut into wide node pages. One holds all of a
/// run's rows; range trees keep further ones, of fewer columns, for what they must scan.
struct RowTreeSpec {
  RowShape shape;
  Cluster rule = Cluster::kd;
  std::uint32_t split_keys = 0;  ///< A bit for each key that the rule may split on.
  PageKind leaf_kind = PageKind::row_leaf;
  NodeSize node_size;
  bool is_compact = false;  ///< As for a PackingStyle.
  /// For the first `lead_depth` levels, the `kd` rule splits on these keys alone, and at one of each key's
  /// `lead_firsts`, as long as some lie among the rows.
  std::uint32_t lead_keys = 0;
  std::span<const std::vector<Word>> lead_firsts = {};
  unsigned lead_depth = 0;

  [[nodiscard]] PackingStyle packing() const {
    return {shape.width(), is_compact,
            shape.float_keys | std::uint64_t{shape.float_values} << shape.value_word(0)};
  }
  /// How many rows, without their payloads, fit in a leaf whatever they hold.
  [[nodiscard]] std::size_t least_leaf_capacity() const { return node_size.cap(packing().least_capacity()); }

  [[nodiscard]] const std::byte* read(const Pages& pages, PageRef ref,
                                      unsigned parent_level = any_level) const {
    return read_tree_page(pages, ref, leaf_kind, PageKind::row_node, parent_level);
  }
};

}  // namespace rangefold
