#include "pages/page_groups.hpp"

namespace rangefold {

namespace {
/// Up to here, counting the marks of each two slots with SIMD is faster than one pass without.
constexpr unsigned few_slots = 9;
}  // namespace

void PageGroups::find_slots(const PackedPage& page, std::span<const GroupKey> keys) {
  rows_ = {};
  const unsigned rows = selection_->count();
  const unsigned slots = lay_out_axes(page, keys, rows);
  has_one_slot_ = slots == 1;
  if (slots == 0) return give_each_row_a_slot(page, keys);
  if (has_one_slot_) {
    used_ = 1;
    slots_[0] = 0;
    rows_in_[0] = rows;
  } else {
    mark_rows(page, keys);
    count_marks(page, slots, rows);
  }
  label_slots(page, keys);
}

unsigned PageGroups::lay_out_axes(const PackedPage& page, std::span<const GroupKey> keys, unsigned rows) {
  // A row with a slot of its own costs as much as 16 empty slots, or as half of a bin's edge.
  const unsigned most_slots = std::min(16 * rows, max_slots);
  unsigned slots = 1;
  bins_.clear();
  for (std::size_t at = 0; at < keys.size() && slots != 0; ++at) {
    const PackedColumn column = page.column(keys[at].column);
    Axis& axis = axes_[at] = {0, slots, bins_.size()};
    if (keys[at].binning) {
      axis.size = find_bins(column, keys[at].binning, std::min(most_slots / slots, 1 + rows / 2));
    } else if (const Word greatest = column.greatest_offset();
               column.bits() <= head_bits && greatest < most_slots / slots) {
      axis.size = greatest + 1;
    }
    slots *= axis.size;
  }
  return slots;
}

unsigned PageGroups::find_bins(const PackedColumn& column, const Binning& binning, unsigned most) {
  const Word greatest = column.greatest_offset();
  Word first = 0;
  for (unsigned bins = 1; bins <= most; ++bins) {
    const Bin bin = binning(column.word_at(first));
    const std::optional<Word> last = column.last_offset_to(bin.last);
    bins_.push_back({bin.label, last.value_or(0)});
    // An offset that no row has may stand for no word, and then its bin lies anywhere.
    if (last < first || last >= greatest) return bins;
    first = bins_.back().last + 1;
  }
  return 0;
}

void PageGroups::mark_rows(const PackedPage& page, std::span<const GroupKey> keys) {
  std::fill_n(marks_.begin(), (page.rows() + 31) / 32 * 32, 0);
  for (std::size_t at = 0; at < keys.size(); ++at) {
    const Axis axis = axes_[at];
    if (axis.size == 1) continue;
    const PackedColumn column = page.column(keys[at].column);
    if (!keys[at].binning) column.mark_heads(axis.step, marks_);
    for (unsigned bin = 0; keys[at].binning && bin + 1 < axis.size; ++bin)
      column.mark_above(bins_[axis.first_bin + bin].last, axis.step, marks_);
  }
}

void PageGroups::count_marks(const PackedPage& page, unsigned slots, unsigned rows) {
  if (rows == page.rows() && slots <= few_slots) {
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
    // Two counters a slot, so that a run of equal marks does not wait on one.
    std::array<std::array<std::uint32_t, 2>, max_slots> seen;
    std::fill_n(seen.begin(), slots, std::array<std::uint32_t, 2>{});
    if (rows == page.rows()) {
      for (unsigned row = 0; row < rows; ++row) ++seen[marks_[row]][row % 2];
    } else {
      const std::span<const std::uint16_t> listed = this->rows();
      for (unsigned at = 0; at < rows; ++at) ++seen[marks_[listed[at]]][at % 2];
    }
    for (unsigned slot = 0; slot < slots; ++slot) rows_in_[slot] = seen[slot][0] + seen[slot][1];
  }
  std::size_t used = 0;
  for (unsigned slot = 0; slot < slots; ++slot) {
    slots_[used] = slot;
    used += rows_in_[slot] > 0 ? 1 : 0;
  }
  used_ = used;
}

void PageGroups::label_slots(const PackedPage& page, std::span<const GroupKey> keys) {
  const std::size_t width = keys.size();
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
    if (keys[at].binning) {
      label_each([bins = &bins_[axis.first_bin]](unsigned position) { return bins[position].label; });
    } else {
      label_each(
          [column = page.column(keys[at].column)](unsigned position) { return column.word_at(position); });
    }
  }
}

void PageGroups::give_each_row_a_slot(const PackedPage& page, std::span<const GroupKey> keys) {
  const std::size_t width = keys.size();
  const std::span<const std::uint16_t> listed = rows();
  if (labels_.size() < listed.size() * width) labels_.resize(2 * listed.size() * width);
  for (std::size_t at = 0; at < width; ++at) {
    const PackedColumn column = page.column(keys[at].column);
    Word first = 1;
    Bin bin{0, 0};
    for (std::size_t row = 0; row < listed.size(); ++row) {
      const Word word = column[listed[row]];
      if (word < first || word > bin.last) bin = keys[at].bin_of(first = word);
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
  column.with_offsets([listed = rows(), sums = offsets_.data(), marks = marks_.data()](auto offset_of) {
    for (const unsigned row : listed) sums[marks[row]] += offset_of(row);
  });
}

void PageGroups::add_floats(const PackedColumn& column) {
  for (const unsigned slot : slots()) floats_[slot] = 0;
  std::array<double, max_packed_rows + 8> numbers;
  column.decode(true, numbers.data());
  for (const unsigned row : rows()) floats_[marks_[row]] += numbers[row];
}

void PageGroups::find_extremes(const PackedColumn& column, const Selection& among) {
  for (const unsigned slot : slots()) extremes_[slot] = {max_word, 0};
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
