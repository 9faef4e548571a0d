#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>

#include "storage/page.hpp"
#include "storage/pages.hpp"

namespace rangefold {

using storage::load;
using storage::page_bytes;
using storage::PageBuffer;
using storage::PageHeader;
using storage::PageRef;
using storage::Pages;
using storage::store;

/// Stored in every page's header: the numbers are part of the file format.
enum class PageKind : std::uint8_t {
  row_leaf = storage::first_user_kind,
  row_node,
  copy_leaf,  ///< Like a row leaf, but of a range tree's copies or of gone rows: salvage passes it over.
  roster_leaf,
  roster_node,
  label_page,
  value_page,
  strip_node,
  plane_leaf,
  plane_node,
  outer_node,
  text_leaf,
  text_node,
  rollup_list,
  slab_page,
  rollup_leaf,
  rollup_node,
  loose_leaf,  ///< The newest rows, packed like a row leaf. It exists in memory only.
};

using PageVisitor = std::function<void(PageRef)>;

inline constexpr std::size_t header_bytes = sizeof(PageHeader);
/// The level to pass for a root, which no parent bounds.
inline constexpr unsigned any_level = 256;

[[nodiscard]] inline PageKind kind_of(const std::byte* page) {
  return load<PageKind>(page + offsetof(PageHeader, kind));
}
[[nodiscard]] inline unsigned level_of(const std::byte* page) {
  return load<std::uint8_t>(page + offsetof(PageHeader, level));
}
[[nodiscard]] inline unsigned count_of(const std::byte* page) {
  return load<std::uint16_t>(page + offsetof(PageHeader, count));
}

inline void set_header(PageBuffer& page, PageKind kind, unsigned level, std::size_t count) {
  store(page.bytes.data(), PageHeader{.kind = static_cast<std::uint8_t>(kind),
                                      .level = static_cast<std::uint8_t>(level),
                                      .count = static_cast<std::uint16_t>(count)});
}

/// Reports damage in a page that came from `pages`, unless `holds`.
inline void require(bool holds, const Pages& pages, const std::byte* page, std::string_view fault) {
  if (!holds) [[unlikely]] {
    const auto offset = std::bit_cast<std::uintptr_t>(page) - std::bit_cast<std::uintptr_t>(pages.address(0));
    pages.report_damage(static_cast<storage::PageNumber>(offset / page_bytes), fault);
  }
}

/// Reads a page of a tree. Levels fall on the way down and end in a leaf, so no walk can go round in circles.
[[nodiscard]] inline const std::byte* read_tree_page(const Pages& pages, PageRef ref, PageKind leaf,
                                                     PageKind node, unsigned parent_level) {
  const std::byte* page = pages.read(ref);
  const unsigned level = level_of(page);
  require(level < parent_level && kind_of(page) == (level == 0 ? leaf : node) && count_of(page) > 0, pages,
          page, "it is not the kind of page that its parent expects");
  return page;
}

}  // namespace rangefold
