#pragma once

#include <algorithm>
#include <atomic>
#include <deque>

#include "pages/page_kind.hpp"
#include "sort/workspace.hpp"
#include "storage/page_sink.hpp"
#include "storage/store.hpp"

namespace rangefold {

/// A batch either inserts all of its rows or deletes them.
enum class Change : std::uint8_t { insert, erase };

[[nodiscard]] inline RowCount weight_after(RowCount weight, Change change, RowCount rows) {
  return change == Change::insert ? weight + rows : weight - rows;
}

/// Layout::node_size: a cap on what one page holds, so that tests can grow deep trees from few rows.
struct NodeSize {
  unsigned limit = 0;

  [[nodiscard]] std::size_t cap(std::size_t fitting) const {
    return limit == 0 ? fitting : std::min<std::size_t>(limit, fitting);
  }
};

/// How trees write: a step at a time, from the workspace's threads. A step reads only pages from before it.
class PageWriter {
 public:
  PageWriter(storage::PageSupply& supply, Workspace& workspace);

  [[nodiscard]] const Pages& pages() const { return pages_; }
  [[nodiscard]] Workspace& workspace() const { return workspace_; }
  /// This thread's.
  [[nodiscard]] storage::PageSink& sink() { return sinks_[workspace_.lane()]; }

  [[nodiscard]] PageRef write(const PageBuffer& page) { return sink().write(page); }
  void free(PageRef ref) { supply_.free(ref); }
  [[nodiscard]] PageVisitor freeing() {
    return [this](PageRef ref) { free(ref); };
  }
  /// Makes what was written readable, and what was freed reusable.
  void finish_step();

  void note_rebuild(RowCount rows) {
    ++subtrees_rebuilt_;
    rows_rebuilt_ += rows;
  }
  void note_merged_run() { ++runs_merged_; }
  [[nodiscard]] WriteCost cost(storage::WriteCounts counts) const {
    return {counts.pages_written, counts.pages_reused, subtrees_rebuilt_, rows_rebuilt_, runs_merged_};
  }

 private:
  storage::PageSupply& supply_;
  Workspace& workspace_;
  Pages pages_;
  std::deque<storage::PageSink> sinks_;
  std::atomic<std::uint64_t> subtrees_rebuilt_ = 0;
  std::atomic<std::uint64_t> rows_rebuilt_ = 0;
  std::uint64_t runs_merged_ = 0;
};

}  // namespace rangefold
