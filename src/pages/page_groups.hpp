#pragma once

#include <functional>
#include <vector>

#include "pages/packed_page.hpp"

namespace rangefold {

struct Bin {
  Word label;
  Word last;  ///< The words up to this one have the same label.
};

/// Gives a key's word its bin. Labels do not fall as words rise. It may remember things, so each thread needs
/// a copy.
using Binning = std::function<Bin(Word)>;

/// A column to group by. Without a binning, its words are its labels.
struct GroupKey {
  unsigned column;
  Binning binning = {};

  [[nodiscard]] Bin bin_of(Word word) const { return binning ? binning(word) : Bin{word, word}; }
};

/// Adds up some rows of one packed page by group. Counts, sums, groups and grids all read pages through it.
///
/// A page spans few groups, so each gets a *slot* in small arrays, and SIMD marks each row with its slot.
/// Rows are added up by their offsets, and only a slot's total is turned into numbers and given to its group.
/// If the page spans too many groups for that, each row is a slot.
class PageGroups {
 public:
  PageGroups() {}  // NOLINT(modernize-use-equals-default)

  /// `find` takes a label for each key, and returns the number by which the functions below name that group.
  /// `bounds` has the page's least and greatest word for each key, if those are known. All are borrowed.
  template <class Find>
  void assign(const PackedPage& page, const Selection& selection, std::span<const GroupKey> keys, Find&& find,
              const WordRange* bounds = nullptr) {
    page_ = &page;
    selection_ = &selection;
    keys_ = keys;
    find_slots(bounds);
    for (std::size_t at = 0; at < used_; ++at)
      group_of_[slots_[at]] = find(labels_.data() + at * keys.size());
  }

  /// Calls `take(group, rows)`. Like the others, it may do so more than once for a group.
  template <class Take>
  void add_rows(Take&& take) const {
    for (const unsigned slot : slots()) take(group_of_[slot], rows_in_[slot]);
  }
  /// Calls `take(group, row)`.
  template <class Take>
  void for_each_row(Take&& take) {
    mark_rows();
    for (const unsigned row : rows()) take(group_of_[has_one_slot_ ? 0 : marks_[row]], row);
  }
  /// Calls `take(group, sum)`.
  template <class Take>
  void add_sums(const PackedColumn& column, bool is_float, Take&& take) {
    if (has_one_slot_) return take(group_of_[0], column.sum(*selection_, rows_in_[0], is_float));
    if (!column.adds_by_offsets(is_float)) {
      if (!is_float)
        return for_each_row(
            [&](unsigned group, unsigned row) { take(group, WideSum::of_word(column[row], false)); });
      add_floats(column);
      for (const unsigned slot : slots()) take(group_of_[slot], floats_[slot]);
      return;
    }
    add_offsets(column);
    for (const unsigned slot : slots())
      take(group_of_[slot], column.sum_of(rows_in_[slot], offsets_[slot], is_float));
  }
  /// Calls `take(group, least, greatest)` with the words of those rows that are `among` the assigned ones.
  template <class Take>
  void add_extremes(const PackedColumn& column, const Selection& among, Take&& take) {
    if (has_one_slot_) {
      const WordRange found = column.extremes(among);
      return take(group_of_[0], found.low, found.high);
    }
    find_extremes(column, among);
    for (const unsigned slot : slots()) {
      const auto [low, high] = extremes_[slot];
      if (low <= high) take(group_of_[slot], column.word_at(low), column.word_at(high));
    }
  }

 private:
  static constexpr unsigned max_slots = max_packed_rows;

  /// The slots along one key. A slot's number is the sum of its position times `step` along each.
  struct Axis {
    unsigned size;
    unsigned step;
    /// In `bins_`, if there is a slot for each bin. Otherwise there is one for each offset.
    std::optional<unsigned> first_bin;
  };

  void find_slots(const WordRange* bounds);
  /// These two return the number of slots, or 0 if that would be too many.
  [[nodiscard]] unsigned lay_out_axes(const WordRange* bounds, unsigned rows);
  [[nodiscard]] unsigned find_bins(const PackedColumn& column, const Binning& binning, Bin bin, Word high,
                                   unsigned most);
  /// Word by word: copied whole, a bin that has just come back in two registers stalls the processor.
  void add_bin(Bin bin) {
    Bin& added = bins_.emplace_back();
    added.label = bin.label;
    added.last = bin.last;
  }
  /// Unless they are marked already, or need not be.
  void mark_rows();
  /// These two fill in `rows_in_`. The first is for all rows, if they vary in one key and have few bins.
  [[nodiscard]] bool count_along_one_axis(unsigned slots, unsigned rows);
  void count_marks(unsigned slots, unsigned rows);
  void label_slots();
  void give_each_row_a_slot();

  void add_offsets(const PackedColumn& column);
  void add_floats(const PackedColumn& column);
  void find_extremes(const PackedColumn& column, const Selection& among);

  [[nodiscard]] std::span<const std::uint16_t> slots() const { return {slots_.data(), used_}; }
  [[nodiscard]] std::span<const std::uint16_t> rows() {
    if (rows_.empty()) rows_ = selection_->list(row_room_);
    return rows_;
  }

  const Selection* selection_ = nullptr;
  const PackedPage* page_ = nullptr;
  std::span<const GroupKey> keys_;
  std::span<const std::uint16_t> rows_;  ///< Empty until they are needed.
  RowList row_room_;
  RowList marks_;
  bool has_one_slot_ = false;
  bool has_marks_ = false;
  std::array<Axis, max_stored_keys> axes_;
  std::vector<Bin> bins_;
  /// The slots that have rows, and their labels one after another.
  std::size_t used_ = 0;
  std::array<std::uint16_t, max_slots> slots_;
  std::vector<Word> labels_;
  /// By slot.
  std::array<std::uint16_t, max_slots> rows_in_;
  std::array<std::uint32_t, max_slots> group_of_;
  std::array<Word, max_slots> offsets_;
  union {
    std::array<WideSum, max_slots> floats_;  ///< In a union, so that it is not cleared.
  };
  std::array<WordRange, max_slots> extremes_;
};

}  // namespace rangefold
