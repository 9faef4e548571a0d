#pragma once

#include <cstdint>
#include <span>

#include "storage/page_set.hpp"
#include "storage/pages.hpp"

namespace rangefold::storage {

/// Which pages a PageSupply has taken, and which it has freed.
struct PageAccount {
  PageSet own;
  PageSet recyclable;  ///< Of its own, the freed ones: no reader has ever seen them.
  PageSet replaced;    ///< Committed pages that it freed.

  /// False if the page was not in use. Unless it is one of its own, it must be `is_committed`.
  [[nodiscard]] bool free(PageNumber number, bool is_committed) {
    return own.contains(number) ? recyclable.insert(number)
                                : number != 0 && is_committed && replaced.insert(number);
  }
};

/// Where a PageSink gets its places: a WriteTransaction, or a Draft. Safe from many threads.
class PageSupply {
 public:
  virtual ~PageSupply() = default;

  /// From 1 to `wanted` pages, a power of two, to be handed to write().
  [[nodiscard]] virtual PageStretch reserve(std::uint64_t wanted) = 0;
  /// Writes the first pages of a reserved stretch, and takes back the rest.
  virtual void write(PageStretch reserved, std::span<const PageBuffer> pages) = 0;
  /// What the pages' headers are to say. No commit before it has them.
  [[nodiscard]] virtual std::uint64_t commit_number() const = 0;

  /// These three are as WriteTransaction's.
  [[nodiscard]] virtual Pages pages() = 0;
  virtual void free(PageRef ref) = 0;
  virtual void recycle() = 0;
};

}  // namespace rangefold::storage
