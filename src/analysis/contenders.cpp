#include "analysis/contenders.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace rangefold {

bool Contenders::is_full() const {
  constexpr std::size_t roomy_bytes = std::size_t{6} << 20;
  return points_.size() * sizeof(Word) + places_.size() * sizeof(RowPlace) >= roomy_bytes;
}

void Contenders::add(const Word* point, RowPlace place) {
  points_.insert(points_.end(), point, point + keys_);
  places_.push_back(place);
}

void Contenders::arrange() {
  order_.resize(places_.size());
  std::iota(order_.begin(), order_.end(), 0);
  is_struck_.assign(places_.size(), false);
  corners_.resize(2 * std::bit_ceil((places_.size() + leaf_rows - 1) / leaf_rows) * keys_);
  split(root(), 0);
}

std::vector<RowPlace> Contenders::take_survivors() {
  std::vector<std::uint32_t> left;
  for (std::size_t position = 0; position < order_.size(); ++position) {
    if (!is_struck_[position]) left.push_back(order_[position]);
  }
  // Rows of one leaf stay together.
  std::ranges::sort(left);
  std::vector<RowPlace> survivors;
  survivors.reserve(left.size());
  for (const std::uint32_t row : left) survivors.push_back(places_[row]);
  points_.clear();
  places_.clear();
  return survivors;
}

bool Contenders::dominates(const Word* upper, const Word* lower) const {
  bool is_above = false;
  for (std::size_t key = 0; key < keys_; ++key) {
    if (upper[key] < lower[key]) return false;
    is_above |= upper[key] > lower[key];
  }
  return is_above;
}

void Contenders::split(Node node, std::size_t key) {
  if (!node.is_leaf()) {
    std::ranges::nth_element(order_.begin() + node.begin, order_.begin() + node.left().end,
                             order_.begin() + node.end, {},
                             [&](std::uint32_t row) { return points_[row * keys_ + key]; });
    for (const Node child : {node.left(), node.right()}) split(child, (key + 1) % keys_);
  }
  renew_corner(node);
}

void Contenders::renew_corner(Node node) {
  Word* const corner = &corners_[node.number * keys_];
  std::fill_n(corner, keys_, max_word);
  const auto include = [&](const Word* point) {
    for (std::size_t key = 0; key < keys_; ++key) corner[key] = std::min(corner[key], point[key]);
  };
  if (!node.is_leaf()) {
    for (const Node child : {node.left(), node.right()}) include(corner_of(child));
    return;
  }
  for (std::size_t position = node.begin; position < node.end; ++position) {
    if (!is_struck_[position]) include(point_at(position));
  }
}

bool Contenders::has_below(Node node, const Word* point) const {
  if (!dominates(point, corner_of(node))) return false;
  if (!node.is_leaf()) return has_below(node.left(), point) || has_below(node.right(), point);
  for (std::size_t position = node.begin; position < node.end; ++position) {
    if (!is_struck_[position] && dominates(point, point_at(position))) return true;
  }
  return false;
}

/// Returns whether it struck any.
bool Contenders::strike_below(Node node, const Word* point) {
  if (!dominates(point, corner_of(node))) return false;
  bool has_struck = false;
  if (node.is_leaf()) {
    for (std::size_t position = node.begin; position < node.end; ++position) {
      if (is_struck_[position] || !dominates(point, point_at(position))) continue;
      is_struck_[position] = true;
      has_struck = true;
    }
  } else {
    for (const Node child : {node.left(), node.right()}) has_struck |= strike_below(child, point);
  }
  if (has_struck) renew_corner(node);
  return has_struck;
}

}  // namespace rangefold
