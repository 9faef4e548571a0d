#pragma once

#include <vector>

#include "row_tree/row_tree_spec.hpp"

namespace rangefold {

inline constexpr unsigned max_slab_keys = 3;
inline constexpr unsigned max_slabs = 496;

/// Keys with many values, cut into ranges of about equally many rows.
struct Slabs {
  std::uint32_t keys = 0;                 ///< A bit for each.
  std::vector<std::vector<Word>> firsts;  ///< For each key, the first word of each slab, ascending from 0.
};

/// How many slabs a key of such a run should have, and how many of them make a wide one.
[[nodiscard]] unsigned slab_count(const RowTreeSpec& spec, RowCount rows);
[[nodiscard]] std::uint8_t wide_slab_span(const RowTreeSpec& spec);

/// From a sample of a key's words. Slabs begin at round numbers and dates, where groups and conditions often
/// do.
[[nodiscard]] std::vector<Word> cut_into_slabs(const RowShape& shape, unsigned key, std::vector<Word> sample,
                                               unsigned count);

/// How many levels of the row tree split on the keys that have slabs, and on no others.
[[nodiscard]] unsigned lead_depth(const RowTreeSpec& spec, unsigned slab_keys, RowCount rows);
/// The spec with its top splits between slabs, so that a slab lies in few leaves. It borrows them.
[[nodiscard]] RowTreeSpec led_by(RowTreeSpec spec, const Slabs& slabs, RowCount rows);

}  // namespace rangefold
