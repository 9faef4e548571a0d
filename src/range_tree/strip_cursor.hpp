#pragma once

#include <algorithm>

#include "pages/prefetcher.hpp"
#include "range_tree/strip.hpp"

namespace rangefold {

/// Finds what lies before a position of a strip, a page at a time. Each step asks for what the next
/// will read, so stepping several cursors in turn overlaps their cache misses.
class StripCursor {
 public:
  StripCursor() {}  // NOLINT(modernize-use-equals-default): arrays of cursors must cost nothing to make.
  /// On a strip with values, `label` must be above 0.
  StripCursor(Prefetcher& prefetcher, const StripLayout& layout, const StripRef& strip, RowCount position,
              unsigned label)
      : layout_(&layout), position_(position), label_(label), less_(0), up_to_(0) {
    if (position > 0) enter(prefetcher, strip.ref, strip.rows, strip.level, strip.entries);
    is_done_ = position == 0;
  }

  [[nodiscard]] bool is_done() const { return is_done_; }

  /// For a strip of labels.
  void step(Prefetcher& prefetcher) {
    const Pages& pages = prefetcher.pages();
    const std::byte* page = pages.read(ref());
    if (level_ > 0) return descend(prefetcher, page, find_entry(pages, page));
    const unsigned half = half_block();
    const auto within = static_cast<unsigned>(position_) - half * kernels::label_span;
    const std::byte* counts = page + layout_->block_count_at(half / 2, label_);
    const auto* labels =
        reinterpret_cast<const std::uint8_t*>(page + layout_->labels_at()) + half * kernels::label_span;
    // The counts stand for the block's middle, so labels are added after it and taken off before it.
    const bool is_after = half % 2 == 1;
    const kernels::LabelCounts found =
        kernels::count_labels(labels, is_after ? 0 : within, is_after ? within : kernels::label_span, label_);
    const RowCount sign = is_after ? 1 : max_word;
    less_ += (label_ == 0 ? 0 : load<std::uint16_t>(counts - 2)) + sign * found.less;
    up_to_ += load<std::uint16_t>(counts) + sign * (found.less + found.equal);
    is_done_ = true;
  }
  /// Labels below the cursor's, and equal to it.
  [[nodiscard]] RowCount less() const { return less_; }
  [[nodiscard]] RowCount equal() const { return up_to_ - less_; }

  /// For a strip with values: adds the rows with a label below the cursor's.
  void step(Prefetcher& prefetcher, Tally& tally) {
    const Pages& pages = prefetcher.pages();
    const std::byte* page = pages.read(ref());
    const bool is_float = layout_->is_float();
    if (level_ > 0) {
      const unsigned entry = find_entry(pages, page);
      tally.present += layout_->count(page, level_, entry, label_ - 1);
      const std::byte* sums = page + layout_->sum_at(level_, 0, label_ - 1);
      descend(prefetcher, page, entry);
      for (unsigned before = 0; before < entry; ++before) {
        tally.sum.add(load<WideSum>(sums + before * sizeof(WideSum)), is_float);
      }
      return;
    }
    const auto* labels = reinterpret_cast<const std::uint8_t*>(page + StripLayout::value_labels_at);
    const std::byte* values = page + StripLayout::values_at;
    tally.add(
        is_float
            ? kernels::sum_floats(labels, reinterpret_cast<const double*>(values), position_, label_)
            : kernels::sum_integers(labels, reinterpret_cast<const std::int64_t*>(values), position_, label_),
        is_float);
    is_done_ = true;
  }

 private:
  [[nodiscard]] PageRef ref() const { return std::bit_cast<PageRef>(ref_); }
  [[nodiscard]] unsigned half_block() const {
    return std::min<unsigned>(position_ / kernels::label_span, 2 * layout_->blocks() - 1);
  }

  void enter(Prefetcher& prefetcher, PageRef ref, RowCount rows, unsigned level, unsigned entries) {
    const Pages& pages = prefetcher.pages();
    const std::byte* page = pages.address(ref.number);
    require(position_ <= rows &&
                (level == 0 ? rows <= layout_->leaf_rows() : entries - 1 < layout_->fanout(level)),
            pages, page, "it disagrees with its parent");
    ref_ = std::bit_cast<Word>(ref);
    level_ = level;
    entries_ = entries;
    if (level > 0) {
      // Pages are about equally full, so the entry can be guessed.
      guess_ = std::min<RowCount>(position_ * entries / (rows + 1), entries - 1);
      prefetcher.add(ref, StripLayout::link_at(guess_),
                     StripLayout::link_at(guess_ + 1) % cache_line_bytes == 0 ? 2 * cache_line_bytes : 1);
      prefetcher.add(ref, layout_->count_at(level, guess_, label_));
      if (layout_->has_values())
        prefetcher.add(ref, layout_->sum_at(level, 0, label_ - 1), 2 * cache_line_bytes);
    } else if (layout_->has_values()) {
      prefetcher.add(ref, StripLayout::value_labels_at, position_);
      prefetcher.add(ref, StripLayout::values_at, std::min<std::size_t>(position_ * sizeof(Word), 1024));
    } else {
      prefetcher.add(ref, layout_->block_count_at(half_block() / 2, label_));
      prefetcher.add(ref, layout_->labels_at() + half_block() * kernels::label_span, kernels::label_span);
    }
  }

  [[nodiscard]] static StripLink link(const std::byte* page, unsigned entry) {
    return load<StripLink>(page + StripLayout::link_at(entry));
  }

  [[nodiscard]] unsigned find_entry(const Pages& pages, const std::byte* page) const {
    unsigned entry = guess_;
    while (entry > 0 && link(page, entry).start > position_) --entry;
    while (entry + 1 < entries_ && link(page, entry + 1).start <= position_) ++entry;
    require(link(page, entry).start <= position_, pages, page, "its positions are out of order");
    return entry;
  }

  void descend(Prefetcher& prefetcher, const std::byte* page, unsigned entry) {
    if (!layout_->has_values()) {
      less_ += label_ == 0 ? 0 : layout_->count(page, level_, entry, label_ - 1);
      up_to_ += layout_->count(page, level_, entry, label_);
    }
    const StripLink child = link(page, entry);
    position_ -= child.start;
    enter(prefetcher, child.ref, RowCount{link(page, entry + 1).start} - RowCount{child.start}, level_ - 1,
          child.entries);
  }

  const StripLayout* layout_;
  Word ref_;
  RowCount position_;
  unsigned label_;
  unsigned level_;
  unsigned entries_;
  unsigned guess_;
  RowCount less_;
  RowCount up_to_;
  bool is_done_;
};

}  // namespace rangefold
