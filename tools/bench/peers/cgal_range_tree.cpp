#include "peers/cgal_range_tree.hpp"

#include <CGAL/Range_segment_tree_traits.h>
#include <CGAL/Range_tree_k.h>
#include <CGAL/Simple_cartesian.h>

#include <cmath>
#include <iterator>

namespace bench {

using Traits = CGAL::Range_segment_tree_set_traits_2<CGAL::Simple_cartesian<double>>;

struct CgalRangeTree::Parts {
  CGAL::Range_tree_2<Traits> tree;
  std::vector<Traits::Key> found;
};

CgalRangeTree::CgalRangeTree(const Table& table) : parts_(std::make_unique<Parts>()) {
  std::vector<Traits::Key> keys;
  keys.reserve(table.size());
  for (std::size_t row = 0; row < table.size(); ++row)
    keys.emplace_back(table.low(0)[row], table.low(1)[row]);
  parts_->tree.make_tree(keys.begin(), keys.end());
}

CgalRangeTree::~CgalRangeTree() = default;

std::uint64_t CgalRangeTree::count(const Window& window) {
  // CGAL's windows leave out their upper edges.
  const auto after = [](double edge) { return std::nextafter(edge, HUGE_VAL); };
  const Traits::Interval box({window[0].low, window[1].low}, {after(window[0].high), after(window[1].high)});
  parts_->found.clear();
  parts_->tree.window_query(box, std::back_inserter(parts_->found));
  return parts_->found.size();
}

}  // namespace bench
