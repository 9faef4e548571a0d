#include "row_tree/subtree.hpp"

namespace rangefold {

Subtree::Subtree(const RowShape& shape) : fields_(shape), words_(fields_.count()) {
  for (unsigned key = 0; key < shape.keys; ++key) words_[SubtreeFields::low(key)] = max_word;
  for (unsigned value = 0; value < shape.values; ++value) set_summary(value, {}, false);
}

Subtree Subtree::of_rows(const RowShape& shape, RecordSpan rows, const Packing& packing) {
  Subtree subtree(shape);
  subtree.words_[subtree.fields_.rows()] = rows.size();
  for (unsigned key = 0; key < shape.keys; ++key) {
    subtree.words_[SubtreeFields::low(key)] = packing.low(key);
    subtree.words_[SubtreeFields::high(key)] = packing.high(key);
  }
  for (unsigned value = 0; value < shape.values; ++value) {
    const bool is_float = shape.value_is_float(value);
    ValueSummary summary;
    for (const Word* row : rows) {
      if (shape.is_missing(row, value)) continue;
      const Word word = row[shape.value_word(value)];
      ++summary.tally.present;
      summary.add_extremes(word, word);
      summary.tally.sum.add(WideSum::of_word(word, is_float), is_float);
    }
    // One leaf's worth of plain additions loses less than 2e-13 of their magnitudes.
    if (is_float && !shape.has_wide_sums) summary.tally.sum = WideSum::of_floats(summary.tally.sum.leading());
    subtree.set_summary(value, summary, is_float);
  }
  return subtree;
}

void Subtree::add(const Subtree& other, const RowShape& shape) {
  words_[fields_.rows()] += other.rows();
  for (unsigned key = 0; key < shape.keys; ++key) {
    words_[SubtreeFields::low(key)] = std::min(low(key), other.low(key));
    words_[SubtreeFields::high(key)] = std::max(high(key), other.high(key));
  }
  for (unsigned value = 0; value < shape.values; ++value) {
    ValueSummary both = summary(value);
    both.add(other.summary(value), shape.value_is_float(value));
    set_summary(value, both, shape.value_is_float(value));
  }
}

ValueSummary Subtree::summary(unsigned value) const {
  return load<ValueSummary>(reinterpret_cast<const std::byte*>(&words_[fields_.summary(value)]));
}

void Subtree::set_summary(unsigned value, ValueSummary summary, bool is_float) {
  summary.tally.sum = summary.tally.sum.canonical(is_float);
  store(reinterpret_cast<std::byte*>(&words_[fields_.summary(value)]), summary);
}

}  // namespace rangefold
