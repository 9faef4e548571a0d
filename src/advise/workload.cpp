#include "advise/workload.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace rangefold::advising {
namespace {

constexpr std::size_t boxes_of_each_kind = 150;
constexpr std::size_t max_box_dimensions = 3;
constexpr double small_box_rows = 100;

Bound bound_at(const Cell& key) {
  if (const auto* time = std::get_if<Time>(&key)) return *time;
  if (const auto* integer = std::get_if<std::int64_t>(&key)) return *integer;
  if (const auto* text = std::get_if<std::string_view>(&key)) return *text;
  return std::get<double>(key);
}

/// A side that ends at a missing key stays open.
void add_side(Box& box, const Dimension& dimension, const Cell& low, const Cell& high) {
  const auto is_missing = [](const Cell& key) { return std::holds_alternative<std::monostate>(key); };
  if (!is_missing(low) && !is_missing(high)) box.between(dimension.name, bound_at(low), bound_at(high));
}

class BoxMaker {
 public:
  BoxMaker(const Sample& sample, Relation relation)
      : sample_(&sample),
        blank_(std::make_shared<Schema>(sample.schema)),
        order_(sample.schema.dimensions().size()) {
    blank_.relation(relation);
    std::iota(order_.begin(), order_.end(), 0);
    for (const Dimension& dimension : sample.schema.dimensions()) {
      std::vector<Cell>& keys = sorted_keys_.emplace_back(sample.size());
      for (std::size_t row = 0; row < sample.size(); ++row) keys[row] = sample.row(row)[dimension.low_column];
      std::ranges::sort(keys);
    }
  }

  Box wide_box() {
    const std::span<const Cell> first = random_row();
    const std::span<const Cell> second = random_row();
    Box box = blank_;
    for (const std::size_t number : random_dimensions()) {
      const Dimension& dimension = sample_->schema.dimensions()[number];
      const auto [low, high] = std::minmax(first[dimension.low_column], second[dimension.high_column]);
      // People ask for one text far more often than for a range of them.
      add_side(box, dimension, std::holds_alternative<std::string_view>(high) ? high : low, high);
    }
    return box;
  }

  Box small_box() {
    const std::span<const Cell> centre = random_row();
    const std::span<const std::size_t> dimensions = random_dimensions();
    const auto rows = static_cast<double>(sample_->size());
    const double share = std::pow(small_box_rows / rows, 1.0 / static_cast<double>(dimensions.size()));
    const auto reach = static_cast<std::ptrdiff_t>(rows * share / 2);
    Box box = blank_;
    for (const std::size_t number : dimensions) {
      const Dimension& dimension = sample_->schema.dimensions()[number];
      const std::vector<Cell>& keys = sorted_keys_[number];
      const std::ptrdiff_t rank = std::ranges::lower_bound(keys, centre[dimension.low_column]) - keys.begin();
      add_side(box, dimension, keys[std::max<std::ptrdiff_t>(rank - reach, 0)],
               keys[std::min(rank + reach, std::ssize(keys) - 1)]);
    }
    return box;
  }

 private:
  std::span<const Cell> random_row() { return sample_->row(random_() % sample_->size()); }

  std::span<const std::size_t> random_dimensions() {
    std::ranges::shuffle(order_, random_);
    return std::span(order_).first(std::min(order_.size(), max_box_dimensions));
  }

  const Sample* sample_;
  Box blank_;
  /// The dimensions' numbers, shuffled for each box.
  std::vector<std::size_t> order_;
  /// For each dimension, its low key in every row.
  std::vector<std::vector<Cell>> sorted_keys_;
  std::mt19937_64 random_;
};

}  // namespace

std::vector<Box> make_up_boxes(const Sample& sample, Relation relation) {
  BoxMaker maker(sample, relation);
  std::vector<Box> boxes;
  for (std::size_t pair = 0; pair < boxes_of_each_kind; ++pair) {
    boxes.push_back(maker.wide_box());
    boxes.push_back(maker.small_box());
  }
  return boxes;
}

}  // namespace rangefold::advising
