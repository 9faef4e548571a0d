#include "index/revision.hpp"

#include "index/index_state.hpp"

namespace rangefold::detail {

namespace {
constexpr std::uint64_t most_pages_freed = 2048;
}

Revision::Revision(IndexState& index, const std::function<void()>& waiting)
    : transaction(index.store().begin_write(waiting)),
      table(index.table_of(transaction)),
      manifest(Manifest::decode(*table, transaction.root())) {
  for (Merge& merge : manifest.merges) {
    if (merge.ticket != 0 && !transaction.is_present(merge.ticket)) merge = {.pages = std::move(merge.pages)};
  }
}

bool Revision::has_pages_to_free() const {
  return std::ranges::count(manifest.merges, 0U, &Merge::ticket) > 0;
}

storage::WriteCounts Revision::commit() {
  std::uint64_t left =
      table->rows().node_size.limit == 0 ? most_pages_freed : 16 * table->rows().node_size.limit;
  for (Merge& merge : manifest.merges) {
    for (; merge.ticket == 0 && !merge.pages.empty() && left > 0; --left) {
      storage::PageStretch& last = merge.pages.back();
      transaction.free({static_cast<storage::PageNumber>(last.first + --last.count)});
      if (!last) merge.pages.pop_back();
    }
  }
  std::erase_if(manifest.merges, [](const Merge& merge) { return merge.ticket == 0 && merge.pages.empty(); });
  return transaction.commit(manifest.encode(*table));
}

}  // namespace rangefold::detail
