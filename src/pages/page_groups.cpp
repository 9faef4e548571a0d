#include "pages/page_groups.hpp"

#include <utility>

namespace rangefold {

namespace {
/// Up to here, counting the marks of each two slots with SIMD is faster than one pass without.
constexpr unsigned few_slots = 16;
/// Up to here, counting the rows before each edge is faster than marking them.
constexpr unsigned few_bins = 3;
}  // namespace

void PageGroups::find_slots(const WordRange* bounds) {
  rows_ = {};
  const unsigned rows = selection_->count();
  const unsigned slots = lay_out_axes(bounds, rows);
  has_one_slot_ = slots == 1;
  has_marks_ = slots <= 1;
  if (slots == 0) return give_each_row_a_slot();
  if (has_one_slot_) {
    rows_in_[0] = rows;
  } else if (!count_along_one_axis(slots, rows)) {
    count_marks(slots, rows);
  }
  std::size_t used = 0;
  for (unsigned slot = 0; slot < slots; ++slot) {
    slots_[used] = slot;
    used += rows_in_[slot] > 0 ? 1 : 0;
  }
  used_ = used;
  label_slots();
}

unsigned PageGroups::lay_out_axes(const WordRange* bounds, unsigned rows) {
  // A row with a slot of its own costs as much as 16 empty slots, or as half of a bin's edge.
  const unsigned most_slots = std::min(16 * rows, max_slots);
  unsigned slots = 1;
  bins_.clear();
  for (std::size_t at = 0; at < keys_.size() && slots != 0; slots *= axes_[at++].size) {
    const GroupKey& key = keys_[at];
    Axis& axis = axes_[at] = {1, slots, bins_.size()};
    const Bin first = key.bin_of(bounds == nullptr ? page_->column(key.column).word_at(0) : bounds[at].low);
    const Word high = bounds == nullptr ? max_word : bounds[at].high;
    if (high <= first.last) {
      add_bin(first);
      continue;
    }
    const PackedColumn column = page_->column(key.column);
    if (key.binning) {
      axis.size = find_bins(column, key.binning, first, bounds == nullptr ? column.greatest_word() : high,
                            std::min(most_slots / slots, 1 + rows / 2));
    } else {
      const Word greatest =
          bounds == nullptr ? column.greatest_offset() : column.last_offset_to(high).value_or(0);
      axis = {column.bits() <= head_bits && greatest < most_slots / slots
                  ? static_cast<unsigned>(greatest) + 1
                  : 0,
              slots};
    }
  }
  return slots;
}

unsigned PageGroups::find_bins(const PackedColumn& column, const Binning& binning, Bin bin, Word high,
                               unsigned most) {
  const Word last_number = high == max_word ? column.last_word_below_max() : high;
  for (unsigned bins = 1; bins <= most; ++bins) {
    add_bin(bin);
    if (high <= bin.last) return bins;
    bin = binning(bin.last < last_number ? bin.last + 1 : max_word);
  }
  return 0;
}

void PageGroups::mark_rows() {
  if (std::exchange(has_marks_, true)) return;
  std::fill_n(marks_.begin(), (page_->rows() + 31) / 32 * 32, 0);
  for (std::size_t at = 0; at < keys_.size(); ++at) {
    const Axis axis = axes_[at];
    if (axis.size == 1) continue;
    const PackedColumn column = page_->column(keys_[at].column);
    if (!axis.first_bin) column.mark_heads(axis.size - 1, axis.step, marks_);
    for (unsigned bin = 0; axis.first_bin && bin + 1 < axis.size; ++bin)
      column.mark_above(column.last_offset_to(bins_[*axis.first_bin + bin].last).value_or(0), axis.step,
                        marks_);
  }
}

bool PageGroups::count_along_one_axis(unsigned slots, unsigned rows) {
  if (rows != page_->rows() || slots > few_bins) return false;
  const auto axis = std::ranges::find(axes_.begin(), axes_.begin() + std::ssize(keys_), slots, &Axis::size);
  if (axis == axes_.begin() + std::ssize(keys_) || !axis->first_bin) return false;
  const PackedColumn column = page_->column(keys_[axis - axes_.begin()].column);
  unsigned counted = 0;
  for (unsigned slot = 0; slot < slots; ++slot) {
    const unsigned so_far =
        slot + 1 == slots ? rows : column.count_at_most(bins_[*axis->first_bin + slot].last, 0, rows);
    rows_in_[slot] = so_far - std::exchange(counted, so_far);
  }
  return true;
}

void PageGroups::count_marks(unsigned slots, unsigned rows) {
  mark_rows();
  if (rows == page_->rows() && slots <= few_slots) {
    unsigned counted = 0;
    for (unsigned slot = 1; slot < slots; slot += 2) {
      const kernels::HeadCounts found =
          kernels::count_heads({reinterpret_cast<const std::byte*>(marks_.data())}, rows, slot);
      rows_in_[slot - 1] = found.less - counted;
      rows_in_[slot] = found.equal;
      counted = found.less + found.equal;
    }
    if (slots % 2 == 1) rows_in_[slots - 1] = rows - counted;
  } else {
    // Two counters a slot, so that a series of equal marks does not wait on one.
    std::array<std::array<std::uint32_t, 2>, max_slots> seen;
    std::fill_n(seen.begin(), slots, std::array<std::uint32_t, 2>{});
    if (rows == page_->rows()) {
      for (unsigned row = 0; row < rows; ++row) ++seen[marks_[row]][row % 2];
    } else {
      const std::span<const std::uint16_t> listed = this->rows();
      for (unsigned at = 0; at < rows; ++at) ++seen[marks_[listed[at]]][at % 2];
    }
    for (unsigned slot = 0; slot < slots; ++slot) rows_in_[slot] = seen[slot][0] + seen[slot][1];
  }
}

void PageGroups::label_slots() {
  const std::size_t width = keys_.size();
  if (labels_.size() < used_ * width) labels_.resize(2 * used_ * width);
  for (std::size_t at = 0; at < width; ++at) {
    const Axis axis = axes_[at];
    const auto label_each = [&](const auto& label_at) {
      Word* label = &labels_[at];
      for (const unsigned slot : slots()) {
        const unsigned steps = axis.step == 1 ? slot : slot / axis.step;
        *label = label_at(at + 1 == width ? steps : steps % axis.size);
        label += width;
      }
    };
    if (axis.first_bin) {
      label_each([bins = &bins_[*axis.first_bin]](unsigned position) { return bins[position].label; });
    } else {
      label_each(
          [column = page_->column(keys_[at].column)](unsigned position) { return column.word_at(position); });
    }
  }
}

void PageGroups::give_each_row_a_slot() {
  const std::size_t width = keys_.size();
  const std::span<const std::uint16_t> listed = rows();
  if (labels_.size() < listed.size() * width) labels_.resize(2 * listed.size() * width);
  for (std::size_t at = 0; at < width; ++at) {
    const PackedColumn column = page_->column(keys_[at].column);
    Word first = 1;
    Bin bin{0, 0};
    for (std::size_t row = 0; row < listed.size(); ++row) {
      const Word word = column[listed[row]];
      if (word < first || word > bin.last) bin = keys_[at].bin_of(first = word);
      labels_[row * width + at] = bin.label;
    }
  }
  // Neighbours of one group share it, as the sorted tuples of a rollup often do.
  used_ = 0;
  for (std::size_t row = 0; row < listed.size(); ++row) {
    const Word* own = &labels_[row * width];
    Word difference = used_ == 0 ? 1 : 0;
    for (std::size_t at = 0; at < width && used_ > 0; ++at)
      difference |= own[at] ^ labels_[(used_ - 1) * width + at];
    if (difference != 0) {
      for (std::size_t at = 0; at < width; ++at) labels_[used_ * width + at] = own[at];
      rows_in_[used_] = 0;
      slots_[used_] = used_;
      ++used_;
    }
    ++rows_in_[marks_[listed[row]] = used_ - 1];
  }
}

void PageGroups::add_offsets(const PackedColumn& column) {
  for (const unsigned slot : slots()) offsets_[slot] = 0;
  if (column.is_constant()) return;
  mark_rows();
  column.with_offsets([listed = rows(), sums = offsets_.data(), marks = marks_.data()](auto offset_of) {
    for (const unsigned row : listed) sums[marks[row]] += offset_of(row);
  });
}

void PageGroups::add_floats(const PackedColumn& column) {
  for (const unsigned slot : slots()) std::construct_at(&floats_[slot]);
  mark_rows();
  std::array<double, max_packed_rows + 8> numbers;
  column.decode(true, numbers.data());
  for (const unsigned row : rows()) floats_[marks_[row]].add(WideSum::of_floats(numbers[row]), true);
}

void PageGroups::find_extremes(const PackedColumn& column, const Selection& among) {
  for (const unsigned slot : slots()) extremes_[slot] = {max_word, 0};
  mark_rows();
  RowList room;
  column.with_offsets(
      [listed = among.list(room), found = extremes_.data(), marks = marks_.data()](auto offset_of) {
        for (const unsigned row : listed) {
          WordRange& own = found[marks[row]];
          own = {std::min(own.low, offset_of(row)), std::max(own.high, offset_of(row))};
        }
      });
}

}  // namespace rangefold
