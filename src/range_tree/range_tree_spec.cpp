#include <cmath>
#include <utility>

#include "range_tree/outer_node.hpp"
#include "range_tree/range_tree.hpp"

namespace rangefold {

RangeTreeSpec::RangeTreeSpec(const RowShape& table, Options options)
    : table_(table), options_(std::move(options)), stored_keys_(options_.keys) {
  for (unsigned key = 0; is_sorted_copy() && key < table.keys; ++key) {
    if (key != options_.keys.front()) stored_keys_.push_back(key);
  }
  RowShape shape{static_cast<unsigned>(stored_keys_.size()), static_cast<unsigned>(options_.values.size())};
  for (unsigned key = 0; key < shape.keys; ++key) {
    known_keys_ |= 1U << stored_keys_[key];
    shape.float_keys |= table.key_is_float(stored_keys_[key]) ? 1U << key : 0;
  }
  for (unsigned value = 0; value < shape.values; ++value) {
    shape.float_values |= table.value_is_float(options_.values[value]) ? 1U << value : 0;
  }
  shape.has_wide_sums = table.has_wide_sums;
  plane_ = {shape, options_.node_size};
  for (unsigned depth = 0; depth < options_.keys.size(); ++depth) {
    const auto split_keys = static_cast<std::uint32_t>(low_bits(options_.keys.size()) & ~low_bits(depth));
    buckets_.push_back({shape, is_sorted_copy() ? Cluster::sorted : Cluster::kd, split_keys,
                        PageKind::copy_leaf, options_.node_size});
  }
}

void RangeTreeSpec::project(const Word* table_row, Word* row) const {
  for (const unsigned key : stored_keys_) *row++ = table_row[key];
  *row++ = table_row[table_.id_word()];
  Word missing = 0;
  for (unsigned value = 0; value < options_.values.size(); ++value) {
    *row++ = table_row[table_.value_word(options_.values[value])];
    missing |= table_.is_missing(table_row, options_.values[value]) ? Word{1} << value : 0;
  }
  if (!options_.values.empty()) *row = missing;
}

KeyBox RangeTreeSpec::project(const KeyBox& table_box) const {
  KeyBox box;
  for (unsigned key = 0; key < stored_keys_.size(); ++key) {
    box.set(key, table_box.low(stored_keys_[key]), table_box.high(stored_keys_[key]));
  }
  return box;
}

RowCount RangeTreeSpec::bucket_rows() const {
  // Searching a k-d tree of this size costs about as much as the level of planes that it saves.
  return NodeSize{4 * options_.node_size.limit}.cap(1 << 15);
}

std::size_t RangeTreeSpec::max_children() const {
  return std::min<std::size_t>(2 * options_.fanout, OuterNode::capacity(options_.overlap));
}

double RangeTreeSpec::over_levels(RowCount rows, double plane, double buckets, double auxs) const {
  if (is_sorted_copy()) return buckets;
  const double levels = std::log(static_cast<double>(rows + 1) / bucket_rows()) / std::log(options_.fanout);
  // By how many levels of outer nodes a subtree has. Each key adds, for each level, AUXs on the keys before.
  std::vector<double> costs(static_cast<std::size_t>(std::max(0.0, std::ceil(levels))) + 1, plane);
  for (std::size_t key = 2; key < options_.keys.size(); ++key) {
    double below = buckets;
    for (double& cost : costs) below += auxs * std::exchange(cost, below);
  }
  return costs.back();
}

double RangeTreeSpec::auxs_per_row() const {
  // With overlap, a row is in a sixth of (f + 1)(f + 2) groups of f children, on average.
  return options_.overlap ? (options_.fanout + 1.0) * (options_.fanout + 2.0) / 6 : 1;
}

double RangeTreeSpec::estimate_bytes(RowCount rows) const {
  const double values = shape().values;
  return static_cast<double>(rows) *
         over_levels(rows, 20 + 38 * values, 6.0 * shape().keys + 4 + 7 * values, auxs_per_row());
}

double RangeTreeSpec::estimate_copies(RowCount rows) const {
  return over_levels(rows, 2, 1, auxs_per_row());
}

double RangeTreeSpec::estimate_searches(RowCount rows) const {
  // For a narrow box, since only there is the choice close. Its two paths share about half of the levels.
  // Each passes half of a node's children, or with overlap one group of them, and ends in a bucket.
  constexpr double searches_per_bucket = 2;
  return over_levels(rows, 1, 2 * searches_per_bucket, options_.overlap ? 1 : (options_.fanout - 1) / 2.0);
}

}  // namespace rangefold
