#include "storage/blob.hpp"

#include <algorithm>

namespace rangefold::storage {
namespace {

constexpr std::size_t blob_payload_offset = page_bytes - blob_page_bytes;

struct BlobPiece {
  std::span<const std::byte> bytes;
  PageRef next;
};

BlobPiece read_piece(const Pages& pages, PageRef ref) {
  const std::byte* page = pages.read(ref);
  const auto header = load<PageHeader>(page);
  if (header.kind != blob_kind || header.count == 0 || header.count > blob_page_bytes) {
    pages.report_damage(ref.number, "it should be part of a blob, and is not");
  }
  return {{page + blob_payload_offset, header.count}, load<PageRef>(page + sizeof header)};
}

std::size_t blob_pages(std::size_t size_bytes) {
  return size_bytes / blob_page_bytes + (size_bytes % blob_page_bytes != 0 ? 1 : 0);
}

/// A chain is written from its end, so as a rule it lies just before its first page.
void read_chain_ahead(const Pages& pages, PageRef first, std::size_t count) {
  if (count < 2 || count > first.number || pages.is_verified(first)) return;
  std::vector<PageRef> likely(count);
  for (std::size_t back = 0; back < count; ++back) likely[back].number = first.number - back;
  pages.read_ahead(likely);
}

}  // namespace

PageRef write_blob(PageSink& sink, std::span<const std::byte> bytes) {
  PageRef next;
  for (std::size_t piece = blob_pages(bytes.size()); piece-- > 0;) {
    const auto rest = bytes.subspan(piece * blob_page_bytes);
    const auto part = rest.first(std::min(rest.size(), blob_page_bytes));
    PageBuffer page;
    store(page.bytes.data(), PageHeader{.kind = blob_kind, .count = static_cast<std::uint16_t>(part.size())});
    store(page.bytes.data() + sizeof(PageHeader), next);
    std::ranges::copy(part, page.bytes.data() + blob_payload_offset);
    next = sink.write(page);
  }
  return next;
}

void read_blob(const Pages& pages, PageRef first, std::size_t size_bytes, std::vector<std::byte>& into) {
  into.clear();
  if (blob_pages(size_bytes) > pages.count())
    pages.report_damage(first.number, "its blob is larger than the file");
  read_chain_ahead(pages, first, blob_pages(size_bytes));
  into.reserve(size_bytes);
  PageRef ref = first;
  while (ref && into.size() < size_bytes) {
    const BlobPiece piece = read_piece(pages, ref);
    into.insert(into.end(), piece.bytes.begin(), piece.bytes.end());
    ref = piece.next;
  }
  if (ref || into.size() != size_bytes) pages.report_damage(first.number, "its blob has the wrong length");
}

void visit_blob(const Pages& pages, PageRef first, const std::function<void(PageRef)>& visit) {
  std::uint64_t visited = 0;
  for (PageRef ref = first; ref;) {
    if (++visited > pages.count()) pages.report_damage(first.number, "its blob never ends");
    const PageRef next = read_piece(pages, ref).next;
    visit(ref);
    ref = next;
  }
}

}  // namespace rangefold::storage
