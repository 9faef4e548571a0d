#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "storage/page.hpp"
#include "storage/page_set.hpp"
#include "storage/page_supply.hpp"

namespace rangefold::storage {

/// One thread's lane of writes. Several may serve one supply at once. The destructor writes nothing: a
/// transaction cannot commit once a sink with unflushed pages is gone.
class PageSink {
 public:
  /// The buffer grows as pages are written, up to `buffer_bytes` (64 KiB to 2 MiB).
  PageSink(PageSupply& supply, std::size_t buffer_bytes);
  PageSink(PageSink&&) noexcept = default;
  PageSink& operator=(PageSink&&) = delete;

  /// Copies the page, and fills in its checksum and commit. Consecutive calls get consecutive pages where
  /// there is room.
  PageRef write(const PageBuffer& page);
  /// Writes what is buffered, and hands back the pages that were reserved and not used. The sink can go on.
  void flush();

 private:
  PageSupply* supply_;
  std::uint64_t commit_;
  std::uint64_t max_stretch_pages_;
  std::uint64_t pages_written_ = 0;
  PageStretch reserved_;
  std::vector<PageBuffer> buffer_;  ///< The first pages of `reserved_`.
};

}  // namespace rangefold::storage
