#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <numbers>

#include "analysis/globe_names.hpp"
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
  ExactNumber centre;
  double unit;  ///< Keys to a unit of distance: a million microseconds to the second.
  Word before_centre = 0;
  Word after_centre = 0;
  /// Set if distances may go round it. The centre then lies on it.
  std::optional<Circle> circle = {};

  /// From the centre, without passing a circle's ends.
  [[nodiscard]] double offset(Word word) const {
    if (type == Type::floating) return decode_float(word) - centre.nearest();
    return (ExactNumber(decode_integer(word)) - centre) / unit;
  }
  /// The shortest way from the centre to a key from `low` to `high` that passes the circle's ends.
  [[nodiscard]] double way_round(Word low, Word high) const {
    // The word of a missing key lies beyond the end, or is no number.
    const double below_end = std::max(0.0, circle->end - number_of(high, type));
    const double above_start = std::max(0.0, number_of(low, type) - circle->start);
    return std::min((circle->end - centre) + above_start, (centre - circle->start) + below_end);
  }
  [[nodiscard]] double distance(Word word) const {
    const double direct = std::abs(offset(word));
    return circle ? std::min(direct, way_round(word, word)) : direct;
  }
  /// How far the centre lies outside a child's range. The comparisons are on words, which need no branch.
  [[nodiscard]] double gap(const RowNode& node, unsigned child) const {
    const Word low = node.low(child, key);
    const Word high = node.high(child, key);
    const auto distance_at = [&](Word word) { return std::abs(offset(std::min(std::max(word, low), high))); };
    const double direct = type == Type::floating
                              ? distance_at(before_centre)
                              : std::min(distance_at(before_centre), distance_at(after_centre));
    return circle ? std::min(direct, way_round(low, high)) : direct;
  }
  [[nodiscard]] double coordinate(Word word) const { return approximate(word, type == Type::floating); }
  /// Removes rows that are further than `limit` in this key alone.
  void keep_within(const RowLeaf& leaf, double limit, Selection& selection) const {
    const double reach =
        (limit * (1 + 1e-9) + std::numeric_limits<double>::min()) * unit + 2 * std::abs(centre.rest());
    if (!std::isfinite(reach) || (circle && reach >= std::min(centre - circle->start, circle->end - centre)))
      return;
    const CutRange range{cut_at(ExactNumber::sum(centre.nearest(), -reach), type) - 2,
                         cut_at(ExactNumber::sum(centre.nearest(), reach), type) + 2};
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
    for (const Axis& axis : axes()) {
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
    for (const Axis& axis : axes()) {
      const PackedColumn column = leaf.packed().column(axis.key);
      selection.for_each([&](unsigned row) {
        const double offset = axis.distance(column[row]);
        squares[row] += offset * offset;
      });
    }
    selection.for_each([&](unsigned row) {
      const auto offset_of = [&](const Axis& axis) {
        return axis.distance(leaf.packed().column(axis.key)[row]);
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
        latitude_(this->axes()[0].centre.nearest()),
        longitude_(this->axes()[1].centre.nearest()),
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

[[noreturn]] void refuse_point(const std::string& message) {
  throw Error(ErrorCode::invalid_argument, message);
}

std::optional<Circle> circle_of(const Schema& schema, unsigned key) {
  const std::size_t column = schema.keys()[key];
  for (const Dimension& dimension : schema.dimensions()) {
    if (dimension.low_column == column || dimension.high_column == column) return dimension.circle;
  }
  return {};
}

/// The place that `number` reaches by going round and round.
ExactNumber place_on(Circle circle, ExactNumber number) {
  if (number >= circle.start && number <= circle.end) return number;
  const double length = circle.end - circle.start;
  const double along = std::fmod(number - circle.start, length);
  return std::clamp(along + (along < 0 ? circle.end : circle.start), circle.start, circle.end);
}

Axis axis_of(const Table& table, const Coordinate& coordinate, bool is_geographic) {
  const unsigned key = number_key(table.schema(), coordinate.key, "nearest");
  const Type type = table.key_type(key);
  require_bound_fits(coordinate.key, type, coordinate.at);
  Axis axis{key, type, coordinate.at.exact(), type == Type::time ? 1e6 : 1};
  if (!std::isfinite(axis.centre.nearest()))
    refuse_point(fmt::format("the point's {} must be finite", excerpt(coordinate.key)));
  if (type == Type::floating) axis.centre = axis.centre.nearest();
  if (!is_geographic) axis.circle = circle_of(table.schema(), key);
  if (axis.circle) axis.centre = place_on(*axis.circle, axis.centre);
  const Cut centre = std::clamp(cut_at(axis.centre, type), cut_at(Word{0}), cut_at(max_word));
  axis.before_centre = static_cast<Word>(centre / 2);
  axis.after_centre = static_cast<Word>((centre + 1) / 2);
  return axis;
}

void put_latitude_first(const Schema& schema, std::vector<Axis>& axes) {
  if (axes.size() != 2 || axes[0].type == Type::time || axes[1].type == Type::time)
    refuse_point("a point on the globe is two numbers: the latitude and then the longitude");
  const auto name_at = [&](std::size_t at) { return schema.columns()[schema.keys()[axes[at].key]].name; };
  const GlobeName first = globe_name_of(name_at(0));
  const GlobeName second = globe_name_of(name_at(1));
  if (first > second) std::swap(axes[0], axes[1]);
  if (const double latitude = axes[0].centre.nearest(); std::abs(latitude) > 90) {
    refuse_point(fmt::format("the latitude {}lies from -90 to 90, but {} is {}",
                             first == second ? "comes first and " : "", excerpt(name_at(0)), latitude));
  }
}

std::vector<Axis> axes_of(const Table& table, const Neighbourhood& around) {
  std::vector<Axis> axes;
  axes.reserve(around.centre.size());
  for (const Coordinate& coordinate : around.centre) {
    const Axis axis = axis_of(table, coordinate, around.geographic);
    if (std::ranges::find(axes, axis.key, &Axis::key) != axes.end())
      refuse_point(fmt::format("the point names {} twice", excerpt(coordinate.key)));
    axes.push_back(axis);
  }
  if (axes.empty()) refuse_point("the point needs at least one coordinate");
  if (!(around.radius.value_or(0) >= 0)) refuse_point("the radius must be 0 or more");
  if (around.geographic) put_latitude_first(table.schema(), axes);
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
