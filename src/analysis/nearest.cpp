#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <numbers>

#include "analysis/own_keys.hpp"
#include "analysis/ranking.hpp"
#include "index/guard.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

namespace {

constexpr double far_away = std::numeric_limits<double>::infinity();
/// The mean radius of the WGS 84 ellipsoid.
constexpr double earth_radius_km = 6371.0088;
constexpr double radians_per_degree = std::numbers::pi / 180;

/// One coordinate of the centre.
struct Axis {
  unsigned key;
  Type type;
  long double centre;
  double rounded_centre;
  double unit;  ///< Keys to a unit of distance: a million microseconds to the second.
  Word before_centre = 0;
  Word after_centre = 0;

  [[nodiscard]] double offset(Word word) const {
    if (type == Type::floating) return decode_float(word) - rounded_centre;
    return static_cast<double>(decode_integer(word) - centre) / unit;
  }
  /// How far the centre lies outside a child's range. The comparisons are on words, which need no branch.
  [[nodiscard]] double gap(const RowNode& node, unsigned child) const {
    const Word nearest = std::min(std::max(before_centre, node.low(child, key)), node.high(child, key));
    const Word next = std::min(std::max(after_centre, node.low(child, key)), node.high(child, key));
    return type == Type::floating ? std::abs(offset(nearest))
                                  : std::min(std::abs(offset(nearest)), std::abs(offset(next)));
  }
  [[nodiscard]] double coordinate(Word word) const { return approximate(word, type == Type::floating); }
  /// Removes the rows that are further than `distance` in this key alone.
  void keep_within(const RowLeaf& leaf, double distance, Selection& selection) const {
    if (!std::isfinite(distance)) return;
    const long double reach = (distance * (1 + 1e-9L) + std::numeric_limits<double>::denorm_min()) * unit;
    const CutRange range{cut_at(centre - reach, type) - 2, cut_at(centre + reach, type) + 2};
    leaf.packed().column(key).filter(static_cast<Word>(std::clamp<Cut>(range.low / 2, 0, max_word)),
                                     static_cast<Word>(std::clamp<Cut>(range.high / 2, 0, max_word)),
                                     selection);
  }
};

/// A distance is scored as the float that it is.
class DistanceScorer : public Scorer {
 public:
  explicit DistanceScorer(std::vector<Axis> axes) : axes_(std::move(axes)) {}
  [[nodiscard]] std::optional<double> distance(Word score) const override { return decode_float(score); }

 protected:
  [[nodiscard]] const std::vector<Axis>& axes() const { return axes_; }

 private:
  std::vector<Axis> axes_;
};

class EuclideanScorer final : public DistanceScorer {
 public:
  using DistanceScorer::DistanceScorer;

  [[nodiscard]] std::uint64_t bound(const RowNode& node, std::uint64_t children,
                                    Word* bounds) const override {
    std::array<double, 64> squares{};
    for (const Axis axis : axes()) {
      for (unsigned child = 0; child < node.children(); ++child) {
        const double gap = axis.gap(node, child);
        squares[child] += gap * gap;
      }
    }
    for_each_bit(children, [&](unsigned child) {
      const auto gap_of = [&](const Axis& axis) { return axis.gap(node, child); };
      bounds[child] = encode_float(length(squares[child], gap_of) * (1 - 1e-15));
    });
    return children;
  }

  void score(const RowLeaf& leaf, Word worst, Selection& selection, Word* scores) const override {
    for (const Axis& axis : axes()) axis.keep_within(leaf, decode_float(worst), selection);
    if (selection.empty()) return;
    std::array<double, max_packed_rows> squares;
    selection.for_each([&](unsigned row) { squares[row] = 0; });
    for (const Axis axis : axes()) {
      const PackedColumn column = leaf.packed().column(axis.key);
      selection.for_each([&](unsigned row) {
        const double offset = axis.offset(column[row]);
        squares[row] += offset * offset;
      });
    }
    selection.for_each([&](unsigned row) {
      const auto offset_of = [&](const Axis& axis) {
        return axis.offset(leaf.packed().column(axis.key)[row]);
      };
      scores[row] = encode_float(length(squares[row], offset_of));
    });
  }

  [[nodiscard]] Word guess(const RowNode& node, unsigned child, std::uint64_t rows) const override {
    // Half the side of a cube that would hold four times as many, if the leaf's rows were spread evenly.
    double volume = 4.0 * static_cast<double>(rows) / static_cast<double>(node.rows(child));
    if (volume >= 1) return max_word;
    for (const Axis& axis : axes())
      volume *= axis.offset(node.high(child, axis.key)) - axis.offset(node.low(child, axis.key));
    const double reach = std::pow(volume, 1.0 / static_cast<double>(axes().size())) / 2;
    return std::isfinite(reach) ? encode_float(reach) : max_word;
  }

 private:
  /// From the sum of squares, unless one of them may have overflowed or vanished.
  template <class OffsetOf>
  [[nodiscard]] double length(double squares, OffsetOf&& offset_of) const {
    if (squares > 1e-290 && squares < far_away) [[likely]]
      return std::sqrt(squares);
    double length = 0;
    for (const Axis& axis : axes()) length = std::hypot(length, offset_of(axis));
    return length;
  }
};

class GreatCircleScorer final : public DistanceScorer {
 public:
  explicit GreatCircleScorer(std::vector<Axis> axes)
      : DistanceScorer(std::move(axes)),
        latitude_(this->axes()[0].rounded_centre),
        longitude_(this->axes()[1].rounded_centre),
        cos_latitude_(std::cos(latitude_ * radians_per_degree)) {}

  [[nodiscard]] std::uint64_t bound(const RowNode& node, std::uint64_t children,
                                    Word* bounds) const override {
    for_each_bit(children, [&](unsigned child) { bounds[child] = least_score(node, child); });
    return children;
  }

  void score(const RowLeaf& leaf, Word /*worst*/, Selection& selection, Word* scores) const override {
    const PackedColumn latitudes = leaf.packed().column(axes()[0].key);
    const PackedColumn longitudes = leaf.packed().column(axes()[1].key);
    selection.for_each([&](unsigned row) {
      scores[row] =
          encode_float(kilometres(axes()[0].coordinate(latitudes[row]), axes()[1].offset(longitudes[row])));
    });
  }

 private:
  [[nodiscard]] Word least_score(const RowNode& node, unsigned child) const {
    const Axis& lat = axes()[0];
    const Axis& lon = axes()[1];
    const double south = lat.coordinate(node.low(child, lat.key));
    const double north = lat.coordinate(node.high(child, lat.key));
    const double west = lon.coordinate(node.low(child, lon.key));
    const double width = lon.coordinate(node.high(child, lon.key)) - west;
    // The word of a missing key reads as NaN.
    if (!(south >= -90 && north <= 90) || !std::isfinite(width)) return encode_float(0);

    // The nearest point lies on the box's nearest meridian: at one end, or where that comes closest.
    const double east_of_west = std::remainder(longitude_ - west - 180, 360) + 180;
    const double apart = east_of_west <= width ? 0 : std::min(east_of_west - width, 360 - east_of_west);
    const double closest = std::atan2(std::sin(latitude_ * radians_per_degree),
                                      cos_latitude_ * std::cos(apart * radians_per_degree)) /
                           radians_per_degree;
    const double least = south <= closest && closest <= north
                             ? kilometres(closest, apart)
                             : std::min(kilometres(south, apart), kilometres(north, apart));
    return encode_float(std::max(0.0, least * (1 - 1e-7) - 1e-9));
  }

  /// The haversine formula.
  [[nodiscard]] double kilometres(double latitude, double degrees_east) const {
    const double along = std::sin((latitude - latitude_) * radians_per_degree / 2);
    const double across = std::sin(degrees_east * radians_per_degree / 2);
    const double haversine =
        along * along + cos_latitude_ * std::cos(latitude * radians_per_degree) * across * across;
    if (std::isnan(haversine)) return far_away;
    return 2 * earth_radius_km * std::asin(std::sqrt(std::clamp(haversine, 0.0, 1.0)));
  }

  double latitude_;
  double longitude_;
  double cos_latitude_;
};

std::vector<Axis> axes_of(const Table& table, const Neighbourhood& around) {
  const auto refuse = [](const std::string& message) { throw Error(ErrorCode::invalid_argument, message); };
  std::vector<Axis> axes;
  axes.reserve(around.centre.size());
  for (const Coordinate& coordinate : around.centre) {
    const unsigned key = number_key(table.schema(), coordinate.key, "nearest");
    const Type type = table.key_type(key);
    require_bound_fits(coordinate.key, type, coordinate.at);
    const auto rounded = static_cast<double>(coordinate.at.number());
    if (!std::isfinite(rounded))
      refuse(fmt::format("the point's {} must be finite", excerpt(coordinate.key)));
    if (std::ranges::find(axes, key, &Axis::key) != axes.end())
      refuse(fmt::format("the point names {} twice", excerpt(coordinate.key)));
    axes.push_back({key, type, type == Type::floating ? rounded : coordinate.at.number(), rounded,
                    type == Type::time ? 1e6 : 1});
    const Cut centre = std::clamp(cut_at(axes.back().centre, type), cut_at(Word{0}), cut_at(max_word));
    axes.back().before_centre = static_cast<Word>(centre / 2);
    axes.back().after_centre = static_cast<Word>((centre + 1) / 2);
  }
  if (axes.empty()) refuse("the point needs at least one coordinate");
  if (!(around.radius.value_or(0) >= 0)) refuse("the radius must be 0 or more");
  if (around.geographic && (axes.size() != 2 || axes[0].type == Type::time || axes[1].type == Type::time)) {
    refuse("a point on the globe is two numbers: the latitude and then the longitude");
  }
  if (around.geographic && std::abs(axes[0].rounded_centre) > 90) {
    refuse(fmt::format("the latitude comes first and lies from -90 to 90, but {} is {}",
                       excerpt(around.centre[0].key), axes[0].rounded_centre));
  }
  return axes;
}

}  // namespace

Rows Snapshot::nearest(const Box& box, const Neighbourhood& around, const QueryOptions& options) const {
  return guarded([&] {
    const Forest forest = held(state_, "snapshot").forest();
    std::vector<Axis> axes = axes_of(forest.table(), around);
    std::uint32_t needed = 0;
    for (const Axis& axis : axes) needed |= 1U << axis.key;
    std::unique_ptr<Scorer> scorer;
    if (around.geographic) {
      scorer = std::make_unique<GreatCircleScorer>(std::move(axes));
    } else {
      scorer = std::make_unique<EuclideanScorer>(std::move(axes));
    }
    constexpr std::uint64_t usual_count = 10;
    const std::uint64_t count =
        around.count.value_or(around.radius ? std::numeric_limits<std::uint64_t>::max() : usual_count);
    const double radius = around.radius.value_or(std::numeric_limits<double>::infinity());
    return best_rows(state_, forest.region(box, needed), std::move(scorer), count, encode_float(radius),
                     options);
  });
}

}  // namespace rangefold
