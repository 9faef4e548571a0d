#include "index/gone_rows.hpp"

namespace rangefold {

GoneRows::GoneRows(const Table& table, const Run& run) : spec_(table.rows(RunKind::gone)), run_(run) {
  if (run.gone.empty()) return;
  Subtree all(spec_.shape);
  for (const Run& part : run.gone) all.add(part.rows, spec_.shape);
  for (unsigned key = 0; key < spec_.shape.keys; ++key) bounds_.set(key, all.low(key), all.high(key));
}

KeyBox GoneRows::hidden_from(KeyBox box) const {
  if (has_gone_rows(run_, box)) box.hide(this);
  return box;
}

void GoneRows::remove_from(const PackedPage& leaf, Selection& selection) const {
  std::array<Word, max_packed_rows> ids;
  const PackedColumn column = leaf.column(spec_.shape.id_word());
  if (selection.count() > leaf.rows() / 8) {
    column.unpack(ids.data());
  } else {
    selection.for_each([&](unsigned row) { ids[row] = column[row]; });
  }
  for (const Run& part : run_.gone)
    part.id_filter->remove(leaf.pages(), spec_, part.id_map, part.size(), ids.data(), selection);
}

bool has_gone_rows(const Run& run, const KeyBox& box) {
  return std::ranges::any_of(run.gone, [&](const Run& part) { return clip_to(part, box).has_value(); });
}

Subtraction subtract_gone(const Run& run, unsigned value, bool is_float, const ValueSummary& gone,
                          ValueSummary& from) {
  if (gone.tally.present == 0) return {};
  Subtraction left{.has_min = gone.min > from.min, .has_max = gone.max < from.max};
  from.tally.subtract(gone.tally, is_float);
  if (from.tally.present == 0) {
    from = {};
    return {};
  }
  if (!is_float) return left;
  // Each of the two sums is good to 2^-52 of its rows' magnitudes, and the result must be to 2^-41 of its
  // own.
  ValueSummary all;
  for (const Run& part : run.gone) all.add(part.rows.summary(value), true);
  // The gone rows' magnitudes pass that of their sum by twice those of the rarer sign, if there are both.
  const double rarer = std::max(std::min(-decode_float(all.min), decode_float(all.max)), 0.0);
  const double magnitudes =
      std::abs(gone.tally.sum.rounded()) + 2 * rarer * static_cast<double>(gone.tally.present);
  const double sum = from.tally.sum.rounded();
  left.has_sum = std::isfinite(sum) && std::abs(sum) >= std::ldexp(magnitudes, -10);
  return left;
}

}  // namespace rangefold
