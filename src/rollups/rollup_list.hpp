#pragma once

#include <array>
#include <span>

#include "rollups/fixed_point.hpp"
#include "rollups/slabs.hpp"
#include "row_tree/row_tree.hpp"

namespace rangefold {

inline constexpr unsigned max_rollup_keys = 6;
inline constexpr unsigned max_rollups = 128;
/// Rollups carry the first values, as many as a packed page has columns for.
inline constexpr unsigned max_rolled_values = 7;

/// The distinct tuples of some keys among a run's rows, sorted, each with its count and summaries. The first
/// key may be a continuous one, of which a tuple has only the number of its *slab*, a range of its words.
/// Each slab so has a rollup on the other keys as its AUX (Lueker 1979).
struct Rollup {
  PageRef root;
  std::uint32_t tuples = 0;
  std::array<std::uint8_t, max_rollup_keys> keys{};
  std::uint8_t width = 0;
  /// How many of the first key's finest slabs make one of this rollup's; 0 if that key is kept whole.
  std::uint8_t slab_span = 0;
  std::uint32_t unused = 0;

  /// A bit for each key that is kept whole.
  [[nodiscard]] std::uint32_t whole_keys() const {
    std::uint32_t bits = 0;
    for (unsigned at = slab_span == 0 ? 0 : 1; at < width; ++at) bits |= 1U << keys[at];
    return bits;
  }
  /// Whether the other's tuples can be worked out from this one's.
  [[nodiscard]] bool covers(const Rollup& other) const {
    return (other.whole_keys() & ~whole_keys()) == 0 &&
           (other.slab_span == 0 || (whole_keys() >> other.keys[0] & 1) != 0 ||
            (slab_span != 0 && keys[0] == other.keys[0] && other.slab_span % slab_span == 0));
  }
};
static_assert(sizeof(Rollup) == 24);

/// The page that leads to all of a run's rollups, after its header.
struct RollupList {
  RowCount rows = 0;  ///< In the run.
  /// A bit for each float value of which some row did not fit the fixed point. Its sums are not used.
  std::uint32_t inexact_values = 0;
  std::uint32_t count = 0;
  std::uint32_t slab_keys = 0;  ///< A bit for each.
  std::array<FixedPoint, max_rolled_values> fixed_points{};
  std::array<PageRef, max_slab_keys> slabs{};  ///< For each of `slab_keys`, the first words of its slabs.
  std::array<Rollup, max_rollups> rollups{};

  [[nodiscard]] std::span<const Rollup> all() const { return std::span(rollups).first(count); }
};
static_assert(sizeof(RollupList) == 72 + max_rollups * sizeof(Rollup));
static_assert(header_bytes + sizeof(RollupList) <= page_bytes);

/// Reads what one run's rollups have in common. `rows` is the spec of the run's row tree.
class RunRollups {
 public:
  RunRollups(const Pages& pages, const RowTreeSpec& rows, PageRef list);
  /// For a list that is being made, and that it borrows.
  RunRollups(const Pages& pages, const RowTreeSpec& rows, const RollupList& list);

  [[nodiscard]] const Pages& pages() const { return pages_; }
  [[nodiscard]] const RollupList& list() const { return *list_; }
  [[nodiscard]] const RowShape& shape() const { return spec_.shape; }
  [[nodiscard]] NodeSize node_size() const { return spec_.node_size; }
  [[nodiscard]] unsigned values() const { return std::min(shape().values, max_rolled_values); }
  [[nodiscard]] const RowTreeSpec& spec() const { return spec_; }
  /// The first word of each of a key's finest slabs, ascending from 0.
  [[nodiscard]] std::span<const Word> slabs(unsigned key) const;

  /// What a value's word adds to a tuple's sum. A float that does not fit adds nothing, and sets the value's
  /// bit in `inexact`.
  [[nodiscard]] Int128 units_of(unsigned value, Word word, std::uint32_t& inexact) const {
    if (!shape().value_is_float(value)) return decode_integer(word);
    const std::optional<Int128> units = list_->fixed_points[value].units_in(decode_float(word));
    if (!units) inexact |= 1U << value;
    return units.value_or(0);
  }
  /// Calls `take(row, units)` with the same for each row of a leaf.
  template <class Take>
  void for_each_units(const PackedPage& leaf, unsigned value, std::uint32_t& inexact, Take&& take) const {
    const PackedColumn column = leaf.column(shape().value_word(value));
    const std::optional<Int128> scale = scale_of(column, value);
    std::array<Word, max_packed_rows> words;
    (scale ? column.in_units() : column).unpack(words.data());
    for (unsigned row = 0; row < leaf.rows(); ++row)
      take(row, scale ? decode_integer(words[row]) * *scale : units_of(value, words[row], inexact));
  }
  /// How many of a tuple's units one of the column's makes, if it holds integers or decimals that fit.
  [[nodiscard]] std::optional<Int128> scale_of(const PackedColumn& column, unsigned value) const;

 private:
  const Pages& pages_;
  const RowTreeSpec& spec_;
  const RollupList* list_;
};

[[nodiscard]] PageRef write_rollup_list(PageWriter& writer, const RollupList& list);
[[nodiscard]] PageRef write_slabs(PageWriter& writer, std::span<const Word> firsts);

}  // namespace rangefold
