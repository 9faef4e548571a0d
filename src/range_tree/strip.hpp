#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/kernels.hpp"
#include "kernels/wide_sum.hpp"
#include "pages/page_kind.hpp"

namespace rangefold {

/// A strip is a plane node's AUX: its rows in y order, each reduced to a label, the child that it lies in.
/// Counting labels before a position is fractional cascading. A node has one strip of bare labels, and for
/// each summed value one with the value beside each label.
enum class StripKind : std::uint8_t { labels, integers, floats };

/// Bounded so that three entries with their sums fit in a directory page.
inline constexpr unsigned max_plane_children = 48;
/// Added to the label of a row that lacks the strip's value, which then is below no label that is asked for.
inline constexpr std::uint8_t missing_flag = 64;

struct StripItem {
  std::uint8_t label;
  Word value_bits;  ///< A plain int64 or double; zero if missing.
};

/// Neighbouring items. A strip of labels has no values.
struct StripItems {
  std::span<const std::uint8_t> labels;
  std::span<const Word> values;

  [[nodiscard]] StripItems slice(std::size_t begin, std::size_t end) const {
    return {labels.subspan(begin, end - begin), values.empty() ? values : values.subspan(begin, end - begin)};
  }
};

/// A strip, or a subtree of one. It says enough of its page to find an entry without reading the header.
struct StripRef {
  PageRef ref;
  RowCount rows = 0;
  std::uint16_t level = 0;
  std::uint16_t entries = 0;  ///< Of a directory page.
  std::uint32_t unused = 0;
};
static_assert(sizeof(StripRef) == 24);

/// An entry of a directory page. One more follows the last, with only the page's rows as its start.
struct StripLink {
  RowCount start : 48;
  RowCount entries : 16;
  PageRef ref;
};
static_assert(sizeof(StripLink) == 16);

/// Where things lie in the pages of a strip over so many children.
///
/// A label page has blocks of 256 labels at its end. For each, 16-bit counts after the header give the labels
/// up to each child before the block's middle. A value page has 448 labels and then their values.
/// A directory page has links; for each link and the end, counts of the labels up to each child before it;
/// and with values, for each link, the sums of its own rows up to each child.
class StripLayout {
 public:
  static constexpr unsigned block_labels = 2 * kernels::label_span;
  static constexpr unsigned value_page_rows = 448;
  static constexpr std::size_t value_labels_at = 64;
  static constexpr std::size_t values_at = 512;
  /// Lower directories cannot cover 2^32 rows, and have 32-bit counts.
  static constexpr unsigned first_wide_level = 4;

  constexpr StripLayout() = default;
  constexpr StripLayout(unsigned children, StripKind kind)
      : children_(children),
        kind_(kind),
        blocks_((page_bytes - header_bytes) / (block_labels + 2 * children)) {
    for (const unsigned level : {0U, first_wide_level}) {
      const std::size_t row_bytes = sizeof(StripLink) + children * count_bytes(level);
      const std::size_t sum_bytes = has_values() ? children * sizeof(WideSum) : 0;
      fanouts_[level == 0 ? 0 : 1] =
          std::min<std::size_t>(64, (page_bytes - header_bytes - row_bytes) / (row_bytes + sum_bytes));
    }
  }
  /// Looked up, since queries ask at every node.
  [[nodiscard]] static const StripLayout& of(unsigned children, StripKind kind);

  [[nodiscard]] unsigned children() const { return children_; }
  [[nodiscard]] constexpr bool has_values() const { return kind_ != StripKind::labels; }
  [[nodiscard]] bool is_float() const { return kind_ == StripKind::floats; }
  [[nodiscard]] PageKind leaf_kind() const {
    return has_values() ? PageKind::value_page : PageKind::label_page;
  }

  [[nodiscard]] unsigned blocks() const { return blocks_; }
  [[nodiscard]] unsigned leaf_rows() const { return has_values() ? value_page_rows : blocks_ * block_labels; }
  [[nodiscard]] std::size_t labels_at() const {
    return has_values() ? value_labels_at : page_bytes - std::size_t{blocks_} * block_labels;
  }
  [[nodiscard]] std::size_t block_count_at(unsigned block, unsigned child) const {
    return header_bytes + 2 * (std::size_t{block} * children_ + child);
  }

  [[nodiscard]] unsigned fanout(unsigned level) const { return fanouts_[level < first_wide_level ? 0 : 1]; }
  [[nodiscard]] static constexpr std::size_t count_bytes(unsigned level) {
    return level < first_wide_level ? 4 : 8;
  }
  [[nodiscard]] static std::size_t link_at(unsigned entry) {
    return header_bytes + entry * sizeof(StripLink);
  }
  [[nodiscard]] std::size_t count_at(unsigned level, unsigned entry, unsigned child) const {
    return link_at(fanout(level) + 1) + (std::size_t{entry} * children_ + child) * count_bytes(level);
  }
  [[nodiscard]] RowCount count(const std::byte* page, unsigned level, unsigned entry, unsigned child) const {
    const std::byte* at = page + count_at(level, entry, child);
    return level < first_wide_level ? load<std::uint32_t>(at) : load<RowCount>(at);
  }
  [[nodiscard]] std::size_t sum_at(unsigned level, unsigned entry, unsigned child) const {
    return count_at(level, fanout(level) + 1, 0) +
           (std::size_t{child} * fanout(level) + entry) * sizeof(WideSum);
  }

 private:
  unsigned children_ = 0;
  StripKind kind_ = StripKind::labels;
  unsigned blocks_ = 0;
  std::array<unsigned, 2> fanouts_{};
};

inline const StripLayout& StripLayout::of(unsigned children, StripKind kind) {
  static constexpr auto layouts = [] {
    std::array<std::array<StripLayout, max_plane_children + 1>, 3> all{};
    for (unsigned one = 0; one < all.size(); ++one) {
      for (unsigned count = 1; count <= max_plane_children; ++count)
        all[one][count] = {count, StripKind(one)};
    }
    return all;
  }();
  return layouts[static_cast<unsigned>(kind)][children];
}

/// A subtree of a strip, with what its parent stores of it.
struct StripEntry : StripRef {
  /// For each child of the plane node: over the rows with that label or a lower one. Unset for a root.
  std::vector<Tally> up_to;
};

/// Reads whole strips.
class Strip {
 public:
  Strip(const Pages& pages, const StripLayout& layout) : pages_(pages), layout_(layout) {}

  [[nodiscard]] const std::byte* read(const StripRef& strip) const;
  [[nodiscard]] std::vector<StripEntry> children(const StripRef& directory) const;
  [[nodiscard]] StripItems items(const StripRef& leaf) const;

  template <class Visit>
  void for_each(const StripRef& strip, Visit&& visit) const {
    if (strip.level > 0) {
      for (const StripEntry& child : children(strip)) for_each(child, visit);
      return;
    }
    const StripItems leaf = items(strip);
    for (std::size_t row = 0; row < leaf.labels.size(); ++row) {
      visit(StripItem{leaf.labels[row], leaf.values.empty() ? 0 : leaf.values[row]});
    }
  }
  void visit_pages(const StripRef& strip, const PageVisitor& visit) const;

 private:
  const Pages& pages_;
  const StripLayout& layout_;
};

}  // namespace rangefold
