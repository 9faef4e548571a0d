#pragma once

#include <algorithm>

#include "kernels/prefetch.hpp"
#include "range_tree/strip.hpp"

namespace rangefold {

/// The way down a strip to one position, a page at a time. Each step starts loading what the next will read,
/// so stepping several cursors in turn overlaps their cache misses. Those are most of the cost, so only the
/// likely cache lines are loaded, never a whole page. StripLayout says what the pages hold.
///
/// Between steps, ref() is the page to read next, and the position counts from that page's first row. All
/// rows before that page are accounted for. Until is_done(), a derived cursor's step() does one of these:
/// - In a directory, find the entry with the position, add the entries before it, and enter that entry.
/// - In a page of level 0, add the rows before the position.
/// Nothing lies before position 0, so such a cursor is done from the start.
class StripCursor {
 public:
  [[nodiscard]] bool is_done() const { return is_done_; }

 protected:
  StripCursor(const StripLayout& layout, RowCount position, unsigned label)
      : layout_(&layout), position_(position), label_(label), is_done_(position == 0) {}

  [[nodiscard]] PageRef ref() const { return ref_; }
  [[nodiscard]] unsigned guess() const { return guess_; }

  /// Makes `strip` the next page, without reading it. Returns where it lies, to prefetch from.
  const std::byte* enter(const Pages& pages, const StripRef& strip) {
    const std::byte* page = pages.expect(strip.ref);
    require(position_ <= strip.rows && (strip.level == 0 ? strip.rows <= layout_->leaf_rows()
                                                         : strip.entries - 1U < layout_->fanout(strip.level)),
            pages, page, "it disagrees with its parent");
    ref_ = strip.ref;
    level_ = strip.level;
    entries_ = strip.entries;
    if (level_ > 0) {
      // Pages are about equally full, so the entry can be guessed. The `| 1` avoids a division by 0.
      guess_ = std::min<RowCount>(position_ * entries_ / (strip.rows | 1), entries_ - 1);
      prefetch(page + StripLayout::link_at(guess_));
      prefetch(page + StripLayout::link_at(guess_ + 1));
    }
    return page;
  }

  /// The last entry that starts at or before the position.
  [[nodiscard]] unsigned find_entry(const std::byte* directory) const {
    // The guess is often out by one, so that much is mended without a branch.
    unsigned entry = guess_;
    entry -= static_cast<unsigned>(start_of(directory, entry) > position_) & static_cast<unsigned>(entry > 0);
    entry += static_cast<unsigned>(start_of(directory, entry + 1) <= position_) &
             static_cast<unsigned>(entry + 1 < entries_);
    while (start_of(directory, entry) > position_ && entry > 0) --entry;
    while (start_of(directory, entry + 1) <= position_ && entry + 1 < entries_) ++entry;
    return entry;
  }

  /// Makes the position relative to an entry, and returns that.
  StripRef move_to(const std::byte* directory, unsigned entry) {
    const auto link = load<StripLink>(directory + StripLayout::link_at(entry));
    position_ -= link.start;
    return {link.ref, start_of(directory, entry + 1) - RowCount{link.start},
            static_cast<std::uint16_t>(level_ - 1), static_cast<std::uint16_t>(link.entries)};
  }

  const StripLayout* layout_;
  RowCount position_;
  unsigned label_;
  unsigned level_ = 0;  ///< Of the page to read next.
  bool is_done_;

 private:
  [[nodiscard]] static RowCount start_of(const std::byte* directory, unsigned entry) {
    return load<StripLink>(directory + StripLayout::link_at(entry)).start;
  }

  PageRef ref_;
  unsigned entries_ = 0;  ///< Of that page, if it is a directory.
  unsigned guess_ = 0;    ///< The entry that probably has the position.
};

/// Counts the labels before a position that are below one label, and equal to it. The first are the rows to
/// the left of that child, and the second is the position within it: one step of fractional cascading.
///
/// A stored count for child c is of the labels <= c. So less() adds up those for c - 1, and equal() is how
/// much more those for c come to.
class LabelCursor : public StripCursor {
 public:
  LabelCursor(const Pages& pages, const StripLayout& layout, const StripRef& strip, RowCount position,
              unsigned label)
      : StripCursor(layout, position, label) {
    if (!is_done_) enter(pages, strip);
  }

  void step(const Pages& pages) {
    const std::byte* page = pages.read(ref());
    if (counts_ != nullptr) {
      level_ + 1 < StripLayout::first_wide_level ? add_counts<std::uint32_t>(counts_)
                                                 : add_counts<RowCount>(counts_);
    }
    if (level_ == 0) return finish(page);
    const unsigned entry = find_entry(page);
    counts_ = page + layout_->count_at(level_, entry, label_);
    prefetch(counts_ - 1);
    prefetch(counts_);
    enter(pages, move_to(page, entry));
  }

  [[nodiscard]] RowCount less() const { return less_; }
  [[nodiscard]] RowCount equal() const { return up_to_ - less_; }

 private:
  /// The half of a block that has the position. A block's counts are of the labels before its middle, so
  /// those between there and the position are added in the second half, and taken off in the first.
  struct HalfBlock {
    const std::byte* counts;
    const std::byte* labels;
    unsigned within;    ///< The position, from the half's first label.
    unsigned is_after;  ///< 1 in the second half, and 0 in the first.
  };

  [[nodiscard]] HalfBlock half_block(const std::byte* page) const {
    const unsigned half = std::min<unsigned>(position_ / kernels::label_span, 2 * layout_->blocks() - 1);
    return {page + layout_->block_count_at(half / 2, label_),
            page + layout_->labels_at() + half * kernels::label_span,
            static_cast<unsigned>(position_) - half * kernels::label_span, half % 2};
  }

  void enter(const Pages& pages, const StripRef& strip) {
    const std::byte* page = StripCursor::enter(pages, strip);
    if (level_ > 0) return;
    const HalfBlock half = half_block(page);
    prefetch(half.counts - 1);
    prefetch(half.counts);
    prefetch(half.labels + (1 - half.is_after) * cache_line_bytes);
    prefetch(half.labels + std::min(half.within, kernels::label_span - 1));
  }

  /// `counts` points at the label's own. What lies before the first label's is not a count, and is masked.
  template <class Count>
  void add_counts(const std::byte* counts) {
    less_ += load<Count>(counts - sizeof(Count)) & (0 - static_cast<RowCount>(label_ > 0));
    up_to_ += load<Count>(counts);
  }

  void finish(const std::byte* page) {
    const HalfBlock half = half_block(page);
    add_counts<std::uint16_t>(half.counts);
    // Which half it is cannot be predicted, so arithmetic chooses [0, within) or [within, label_span).
    const unsigned is_before = 1 - half.is_after;
    const kernels::LabelCounts found =
        kernels::count_labels(reinterpret_cast<const std::uint8_t*>(half.labels), is_before * half.within,
                              half.is_after * half.within + is_before * kernels::label_span, label_);
    const RowCount sign = RowCount{half.is_after} - is_before;
    less_ += sign * found.less;
    up_to_ += sign * (found.less + found.equal);
    is_done_ = true;
  }

  /// The counts before the entry that was entered last. They are added a step late, when they are in the
  /// cache.
  const std::byte* counts_ = nullptr;
  RowCount less_ = 0;
  RowCount up_to_ = 0;
};

/// Adds up the values before a position whose label is below one label, which is above 0.
///
/// A directory has running counts, but a sum for each entry alone, so those are added one by one. If the
/// position lies in the second half of its page of level 0, that page's entry is added too, and the rows from
/// the position on are subtracted. So at most half a page of values is read.
class SumCursor : public StripCursor {
 public:
  SumCursor(const Pages& pages, const StripLayout& layout, const StripRef& strip, RowCount position,
            unsigned label)
      : StripCursor(layout, position, label), end_(position) {
    if (!is_done_) enter(pages, strip);
  }

  void step(const Pages& pages) {
    const std::byte* page = pages.read(ref());
    if (level_ == 0) return finish(page);
    const unsigned level = level_;
    unsigned whole_entries = find_entry(page);
    const StripRef child = move_to(page, whole_entries);
    end_ = position_;
    if (level == 1 && position_ > child.rows / 2) {
      begin_ = position_;
      end_ = child.rows;
      ++whole_entries;
    }
    enter(pages, child);
    tally_.present += layout_->count(page, level, whole_entries, label_ - 1);
    const std::byte* sums = page + layout_->sum_at(level, 0, label_ - 1);
    for (unsigned entry = 0; entry < whole_entries; ++entry)
      tally_.sum.add(load<WideSum>(sums + entry * sizeof(WideSum)), layout_->is_float());
  }

  [[nodiscard]] const Tally& tally() const { return tally_; }

 private:
  void enter(const Pages& pages, const StripRef& strip) {
    const std::byte* page = StripCursor::enter(pages, strip);
    if (level_ == 0) {
      prefetch(page + StripLayout::value_labels_at + begin_, end_ - begin_);
      prefetch(page + StripLayout::values_at + begin_ * sizeof(Word), (end_ - begin_) * sizeof(Word));
      return;
    }
    prefetch(page + layout_->count_at(level_, guess(), label_ - 1));
    prefetch(page + layout_->sum_at(level_, 0, label_ - 1), (guess() + 1) * sizeof(WideSum));
  }

  void finish(const std::byte* page) {
    const auto* labels = reinterpret_cast<const std::uint8_t*>(page + StripLayout::value_labels_at);
    const std::byte* values = page + StripLayout::values_at;
    const bool is_float = layout_->is_float();
    const Tally found =
        is_float ? kernels::sum_floats(labels, reinterpret_cast<const double*>(values), begin_, end_, label_)
                 : kernels::sum_integers(labels, reinterpret_cast<const std::int64_t*>(values), begin_, end_,
                                         label_);
    begin_ == 0 ? tally_.add(found, is_float) : tally_.subtract(found, is_float);
    is_done_ = true;
  }

  /// The rows of the page of level 0 to add or, if they do not begin at 0, to subtract.
  unsigned begin_ = 0;
  unsigned end_;
  Tally tally_;
};

}  // namespace rangefold
