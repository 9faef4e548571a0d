#include "peers/boost_rtree.hpp"

// Boost 1.74's Geometry includes headers that the same release deprecates.
#define BOOST_ALLOW_DEPRECATED_HEADERS

#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/iterator/function_output_iterator.hpp>
#include <iterator>
#include <utility>

namespace bench {
namespace {

namespace geometry = boost::geometry;

using Point = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Rectangle = geometry::model::box<Point>;

Rectangle rectangle_of(const Window& window) {
  return {{window[0].low, window[1].low}, {window[0].high, window[1].high}};
}

template <class Shape>
class PackedRtree final : public BoostRtree {
 public:
  explicit PackedRtree(const Table& table) : tree_(entries_of(table)) {}

  [[nodiscard]] std::uint64_t count(const Window& window) const override {
    return tree_.query(geometry::index::intersects(rectangle_of(window)),
                       boost::make_function_output_iterator([](const Entry&) {}));
  }
  std::uint64_t list(const Window& window) override {
    return fetch(geometry::index::intersects(rectangle_of(window)));
  }
  std::uint64_t nearest(double x, double y, unsigned count) override {
    return fetch(geometry::index::nearest(Point(x, y), count));
  }

 private:
  using Entry = std::pair<Shape, std::uint64_t>;

  static std::vector<Entry> entries_of(const Table& table) {
    std::vector<Entry> entries;
    entries.reserve(table.size());
    for (std::size_t row = 0; row < table.size(); ++row) {
      const Point low(table.low(0)[row], table.low(1)[row]);
      if constexpr (std::is_same_v<Shape, Point>) {
        entries.emplace_back(low, row + 1);
      } else {
        entries.emplace_back(Rectangle(low, {table.high(0)[row], table.high(1)[row]}), row + 1);
      }
    }
    return entries;
  }

  template <class Predicate>
  std::uint64_t fetch(const Predicate& predicate) {
    found_.clear();
    tree_.query(predicate, std::back_inserter(found_));
    std::uint64_t id_sum = 0;
    for (const Entry& entry : found_) id_sum += entry.second;
    return id_sum;
  }

  /// Packing ignores the split rule. Nodes of 32 are slower at every question.
  geometry::index::rtree<Entry, geometry::index::linear<16>> tree_;
  std::vector<Entry> found_;
};

}  // namespace

std::unique_ptr<BoostRtree> BoostRtree::build(const Table& table) {
  if (table.has_rectangles()) return std::make_unique<PackedRtree<Rectangle>>(table);
  return std::make_unique<PackedRtree<Point>>(table);
}

}  // namespace bench
