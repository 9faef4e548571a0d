#include "analysis/ranking.hpp"
#include "index/guard.hpp"

namespace rangefold {

namespace {

class ValueScorer final : public Scorer {
 public:
  ValueScorer(unsigned value, unsigned word, Order order)
      : value_(value), word_(word), largest_(order == Order::largest) {}

  [[nodiscard]] std::uint64_t bound(const RowNode& node, std::uint64_t children,
                                    Word* bounds) const override {
    for_each_bit(children, [&](unsigned child) {
      const ValueSummary summary = node.summary(child, value_);
      bounds[child] = largest_ ? ~summary.max : summary.min;
      if (summary.min > summary.max) children &= ~(std::uint64_t{1} << child);
    });
    return children;
  }

  void score(const RowLeaf& leaf, Word worst, Selection& selection, Word* scores) const override {
    const PackedColumn values = leaf.packed().column(word_);
    values.filter(largest_ ? ~worst : 0, largest_ ? max_word : worst, selection);
    leaf.keep_present(value_, selection);
    selection.for_each([&](unsigned row) { scores[row] = largest_ ? ~values[row] : values[row]; });
  }

 private:
  unsigned value_;
  unsigned word_;
  bool largest_;
};

}  // namespace

Rows Snapshot::top(const Box& box, std::string_view value, std::uint64_t count, Order order,
                   const QueryOptions& options) const {
  return guarded([&] {
    const Forest forest = held(state_, "snapshot").forest();
    const unsigned index = schema().value_index(value);
    return best_rows(state_, forest.region(box),
                     std::make_unique<ValueScorer>(index, forest.table().shape().value_word(index), order),
                     count, max_word, options);
  });
}

}  // namespace rangefold
