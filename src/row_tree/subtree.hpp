#pragma once

#include <algorithm>
#include <vector>

#include "kernels/wide_sum.hpp"
#include "pages/packing.hpp"
#include "pages/row_shape.hpp"

namespace rangefold {

/// One value over some rows.
struct ValueSummary {
  Tally tally;
  Word min = max_word;
  Word max = 0;

  static constexpr unsigned words = 5;

  void add(const ValueSummary& other, bool is_float) {
    tally.add(other.tally, is_float);
    add_extremes(other.min, other.max);
  }
  /// The greatest magnitude, if the values are floats.
  [[nodiscard]] double largest_float() const {
    return tally.present == 0 ? 0 : std::max(std::abs(decode_float(min)), std::abs(decode_float(max)));
  }
  void add_extremes(Word least, Word greatest) {
    min = std::min(min, least);
    max = std::max(max, greatest);
  }
};
static_assert(sizeof(ValueSummary) == ValueSummary::words * sizeof(Word));

/// The fields that a node keeps for each child. A node page has a column of words for each.
struct SubtreeFields {
  unsigned keys;
  unsigned values;

  explicit SubtreeFields(const RowShape& shape) : keys(shape.keys), values(shape.values) {}

  [[nodiscard]] static unsigned low(unsigned key) { return 2 * key; }
  [[nodiscard]] static unsigned high(unsigned key) { return 2 * key + 1; }
  [[nodiscard]] unsigned rows() const { return 2 * keys; }
  [[nodiscard]] unsigned ref() const { return 2 * keys + 1; }
  [[nodiscard]] unsigned summary(unsigned value) const { return 2 * keys + 2 + ValueSummary::words * value; }
  [[nodiscard]] unsigned count() const { return summary(values); }
};

/// What a node knows of a child: its page, bounding box, row count and value summaries.
class Subtree {
 public:
  /// With no rows yet.
  explicit Subtree(const RowShape& shape);
  Subtree(SubtreeFields fields, std::vector<Word> words) : fields_(fields), words_(std::move(words)) {}
  [[nodiscard]] static Subtree of_rows(const RowShape& shape, RecordSpan rows, const Packing& packing);

  void add(const Subtree& other, const RowShape& shape);
  void set_ref(PageRef ref) { words_[fields_.ref()] = std::bit_cast<Word>(ref); }

  [[nodiscard]] PageRef ref() const { return std::bit_cast<PageRef>(words_[fields_.ref()]); }
  [[nodiscard]] RowCount rows() const { return words_[fields_.rows()]; }
  [[nodiscard]] Word low(unsigned key) const { return words_[SubtreeFields::low(key)]; }
  [[nodiscard]] Word high(unsigned key) const { return words_[SubtreeFields::high(key)]; }
  [[nodiscard]] ValueSummary summary(unsigned value) const;
  [[nodiscard]] const std::vector<Word>& words() const { return words_; }

  bool operator==(const Subtree& other) const { return words_ == other.words_; }

 private:
  void set_summary(unsigned value, ValueSummary summary, bool is_float);

  SubtreeFields fields_;
  std::vector<Word> words_;
};

}  // namespace rangefold
