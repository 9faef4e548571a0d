#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

// The file format of LMDB 0.9 on a 64-bit machine, as far as the catalog uses it. lmdb.h does not declare it.
namespace rangefold::storage::lmdb {

static_assert(sizeof(std::size_t) == 8, "LMDB's file depends on the word size");

inline constexpr std::uint32_t magic = 0xBEEFC0DE;
inline constexpr std::uint32_t data_version = 1;
inline constexpr std::uint32_t min_page_bytes = 4096;
inline constexpr std::uint32_t max_page_bytes = 32768;
inline constexpr std::uint64_t meta_pages = 2;
inline constexpr std::uint64_t no_page = ~std::uint64_t{0};
inline constexpr unsigned max_depth = 32;
inline constexpr unsigned max_key_bytes = 511;

inline constexpr std::uint16_t branch_page = 1;
inline constexpr std::uint16_t leaf_page = 2;
inline constexpr std::uint16_t overflow_page = 4;
inline constexpr std::uint16_t meta_page = 8;
inline constexpr std::uint16_t integer_keys = 8;    ///< A flag of a tree.
inline constexpr std::uint16_t overflow_value = 1;  ///< A flag of a leaf's node.

/// The offsets of the nodes follow it, up to `lower`. The nodes fill the page from `upper` on.
struct PageStart {
  std::uint64_t number;
  std::uint16_t unused;
  std::uint16_t flags;
  std::uint16_t lower;
  std::uint16_t upper;

  /// Of an overflow page: how many pages its value takes.
  [[nodiscard]] std::uint64_t overflow_pages() const { return lower | std::uint64_t{upper} << 16; }
  bool operator==(const PageStart&) const = default;
};
static_assert(sizeof(PageStart) == 16);

/// The key follows it. In a leaf the value comes next, or the number of its first overflow page.
struct Node {
  std::uint32_t value_bytes;
  std::uint16_t flags;
  std::uint16_t key_bytes;

  /// Of a branch's node, which has neither value nor flags.
  [[nodiscard]] std::uint64_t child() const { return value_bytes | std::uint64_t{flags} << 32; }
};
static_assert(sizeof(Node) == 8);

struct Tree {
  std::uint32_t page_bytes;  ///< Set in the free tree only.
  std::uint16_t flags;
  std::uint16_t depth;
  std::array<std::uint64_t, 3> page_counts;
  std::uint64_t entries;
  std::uint64_t root;

  bool operator==(const Tree&) const = default;
};

/// Commit N is described by page N mod 2.
struct Meta {
  PageStart start;
  std::uint32_t magic;
  std::uint32_t version;
  std::uint64_t address;
  std::uint64_t map_bytes;
  Tree free_tree;  ///< From a commit's number to a count and that many page numbers, descending.
  Tree main_tree;
  std::uint64_t last_page;
  std::uint64_t commit;

  [[nodiscard]] std::uint32_t page_bytes() const { return free_tree.page_bytes; }
  bool operator==(const Meta&) const = default;
};
static_assert(sizeof(Meta) == 152);

}  // namespace rangefold::storage::lmdb
