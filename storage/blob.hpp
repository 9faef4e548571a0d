#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "storage/page_sink.hpp"
#include "storage/pages.hpp"

// Bytes of any length, in a chain of pages. No bytes make the null reference.
namespace rangefold::storage {

/// What one page of a chain holds.
inline constexpr std::size_t blob_page_bytes = page_bytes - sizeof(PageHeader) - sizeof(PageRef);

[[nodiscard]] PageRef write_blob(PageSink& sink, std::span<const std::byte> bytes);
/// Replaces `into`. A chain of another length than `size_bytes` is ErrorCode::damaged.
void read_blob(const Pages& pages, PageRef first, std::size_t size_bytes, std::vector<std::byte>& into);
/// Calls `visit` with each page of the chain, after reading it.
void visit_blob(const Pages& pages, PageRef first, const std::function<void(PageRef)>& visit);

}  // namespace rangefold::storage
