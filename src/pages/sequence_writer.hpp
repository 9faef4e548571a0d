#pragma once

#include <algorithm>
#include <iterator>
#include <span>
#include <vector>

#include "kernels/word.hpp"
#include "pages/page_writer.hpp"

namespace rangefold {

/// Writes a B-tree from left to right, out of new leaves and the untouched subtrees of an old one. It is the
/// one copy-on-write mechanism behind rosters and strips. An Entry has `ref`, `level` and `rows`.
///
/// Neighbouring touched pages are repacked together, and a page that would be less than a quarter full takes
/// in the next one. Only pages on the right edge may stay emptier.
template <class Entry>
class SequenceWriter {
 public:
  explicit SequenceWriter(PageWriter& writer) : writer_(writer) {}
  virtual ~SequenceWriter() = default;

  /// The root, which is null if there are no rows.
  Entry finish() {
    flush_leaves();
    for (unsigned level = 0; level < waiting_.size(); ++level) {
      const bool is_top = std::all_of(waiting_.begin() + level + 1, waiting_.end(),
                                      [](const auto& entries) { return entries.empty(); });
      if (is_top && waiting_[level].size() == 1) return std::move(waiting_[level].front());
      flush_level(level);
    }
    return {};
  }

  [[nodiscard]] static std::size_t least_children(std::size_t fanout) {
    return std::max<std::size_t>(2, fanout / 4);
  }

 protected:
  [[nodiscard]] PageWriter& writer() const { return writer_; }

  void add(Entry entry) {
    const unsigned level = entry.level;
    if (waiting_.size() <= level) waiting_.resize(level + 1);
    waiting_[level].push_back(std::move(entry));
    // A whole page is held back, so that the last two can be evened out.
    if (waiting_[level].size() >= 2 * fanout(level + 1)) emit(level, fanout(level + 1));
  }

  /// Copies an old subtree that begins at row `start`, with the edits that fall before `next`, the subtree
  /// after it. For the last one, `next` is null.
  void rewrite(Entry old, RowCount start, const Entry* next) {
    if (!has_edit_before(start + old.rows, next) && make_way_for(old.level)) return add(std::move(old));
    writer_.free(old.ref);
    if (old.level == 0) return rewrite_leaf(old, start, next);
    std::vector<Entry> children = read_node(old);
    for (std::size_t child = 0; child < children.size(); ++child) {
      const RowCount rows = children[child].rows;
      rewrite(std::move(children[child]), start, child + 1 < children.size() ? &children[child + 1] : next);
      start += rows;
    }
  }

 private:
  [[nodiscard]] virtual std::size_t fanout(unsigned level) const = 0;
  virtual Entry write_node(unsigned level, std::span<const Entry> children) = 0;
  [[nodiscard]] virtual std::vector<Entry> read_node(const Entry& node) const = 0;
  /// Whether some rows wait for a leaf, but too few to make one.
  [[nodiscard]] virtual bool leaf_is_short() const = 0;
  /// Writes the rows that wait, and adds their leaves.
  virtual void flush_leaves() = 0;
  [[nodiscard]] virtual bool has_edit_before(RowCount end, const Entry* next) const = 0;
  virtual void rewrite_leaf(const Entry& leaf, RowCount start, const Entry* next) = 0;

  /// Writes out everything below `level`, unless that would leave a page too empty.
  bool make_way_for(unsigned level) {
    if (leaf_is_short()) return false;
    flush_leaves();
    for (unsigned below = 0; below < level && below < waiting_.size(); ++below) {
      if (!waiting_[below].empty() && waiting_[below].size() < least_children(fanout(below + 1)))
        return false;
      flush_level(below);
    }
    return true;
  }

  void flush_level(unsigned level) {
    if (waiting_[level].size() > fanout(level + 1)) emit(level, (waiting_[level].size() + 1) / 2);
    if (!waiting_[level].empty()) emit(level, waiting_[level].size());
  }

  void emit(unsigned level, std::size_t count) {
    std::vector<Entry>& entries = waiting_[level];
    Entry node = write_node(level + 1, std::span(entries).first(count));
    entries.erase(entries.begin(), entries.begin() + static_cast<std::ptrdiff_t>(count));
    add(std::move(node));
  }

  PageWriter& writer_;
  std::vector<std::vector<Entry>> waiting_;  ///< By level: subtrees that have no parent yet.
};

}  // namespace rangefold
