#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <type_traits>

namespace rangefold::storage {

static_assert(std::endian::native == std::endian::little, "pages are read in place, and are little-endian");

inline constexpr unsigned format_version = 2;
inline constexpr std::size_t page_bytes = 4096;

using PageNumber = std::uint32_t;

/// A page and the checksum that it must have, so that a lost or misplaced write shows too.
/// Page 0 is the file's header, which nothing refers to: a zero reference is null.
struct PageRef {
  PageNumber number = 0;
  std::uint32_t checksum = 0;

  explicit operator bool() const { return number != 0; }
  bool operator==(const PageRef&) const = default;
};
static_assert(sizeof(PageRef) == 8);

/// The first bytes of every page. The store fills in `checksum` and `commit`; the rest is the writer's.
struct PageHeader {
  std::uint32_t checksum;  ///< Of the rest of the page, seeded with its number. Never 0.
  std::uint8_t kind;       ///< Kinds below first_user_kind are the store's own.
  std::uint8_t level;
  std::uint16_t count;
  std::uint64_t commit;  ///< The commit that wrote it: salvage prefers the newest copy of a row.
};
static_assert(sizeof(PageHeader) == 16);

inline constexpr std::uint8_t file_header_kind = 1;
inline constexpr std::uint8_t blob_kind = 2;
inline constexpr std::uint8_t first_user_kind = 8;

/// A page being put together.
struct alignas(64) PageBuffer {
  std::array<std::byte, page_bytes> bytes{};
};

template <class T>
  requires std::is_trivially_copyable_v<T>
[[nodiscard]] T load(const std::byte* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
  requires std::is_trivially_copyable_v<T>
void store(std::byte* to, const T& value) {
  std::memcpy(to, &value, sizeof value);
}

}  // namespace rangefold::storage
