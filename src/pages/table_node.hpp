#pragma once

#include "pages/page_kind.hpp"
#include "sort/sorter.hpp"

namespace rangefold {

/// An inner page of a sorted table. The first words lie together, because searches read nothing else.
struct TableNode {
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

  [[nodiscard]] static const TableNode& at(const Pages& pages, const std::byte* page) {
    require(count_of(page) <= capacity, pages, page, "it claims more children than a page can hold");
    return *reinterpret_cast<const TableNode*>(page);
  }
};
static_assert(sizeof(TableNode) == 4088);

}  // namespace rangefold
