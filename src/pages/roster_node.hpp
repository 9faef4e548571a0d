#pragma once

#include "pages/page_kind.hpp"
#include "sort/sorter.hpp"

namespace rangefold {

/// An inner page of a roster. The first words lie together, because searches read nothing else.
struct RosterNode {
  static constexpr unsigned capacity = 127;

  struct Link {
    PageRef child;
    RowCount start;  ///< Rows in the children before it.
  };

  PageHeader header;
  RowCount rows;
  std::array<Word, capacity> first_keys;
  std::array<Link, capacity> links;
  std::array<Word, capacity> first_ids;

  [[nodiscard]] static const RosterNode& at(const Pages& pages, const std::byte* page) {
    require(count_of(page) <= capacity, pages, page, "it claims more children than a page can hold");
    return *reinterpret_cast<const RosterNode*>(page);
  }
};
static_assert(sizeof(RosterNode) == 4088);

}  // namespace rangefold
