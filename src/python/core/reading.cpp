#include "core/boxes.hpp"
#include "core/interpreter.hpp"
#include "core/streams.hpp"

namespace rangefold::python {
namespace {

using Columns = std::optional<std::vector<std::string>>;
using Point = std::vector<std::pair<std::string, GivenBound>>;

/// A key or a value. A time is its microseconds.
nb::object object_of(const Cell& cell) {
  if (const auto* integer = std::get_if<std::int64_t>(&cell)) return nb::cast(*integer);
  if (const auto* number = std::get_if<double>(&cell)) return nb::cast(*number);
  if (const auto* time = std::get_if<Time>(&cell)) return nb::cast(time->time_since_epoch().count());
  if (const auto* text = std::get_if<std::string_view>(&cell))
    return nb::steal(PyUnicode_DecodeUTF8(text->data(), static_cast<Py_ssize_t>(text->size()), "replace"));
  return nb::none();
}

nb::object sum_of(const Summary& summary) {
  if (const auto* number = std::get_if<double>(&summary.sum)) return nb::cast(*number);
  std::string digits;
  append_integer(digits, std::get<Int128>(summary.sum));
  return nb::steal(PyLong_FromString(digits.c_str(), nullptr, 10));
}

nb::tuple tuple_of(const Stats& stats) {
  nb::list values;
  for (const Summary& value : stats.values) {
    values.append(
        nb::make_tuple(value.count, sum_of(value), object_of(value.min), object_of(value.max), value.mean));
  }
  return nb::make_tuple(stats.count, values);
}

std::vector<Coordinate> coordinates_of(const Point& point, const Box& box, DayEnd day_end) {
  std::vector<Coordinate> coordinates;
  for (const auto& [key, at] : point)
    coordinates.push_back({key, bound_of(at, box.type_of(key), day_end, box.zone())});
  return coordinates;
}

auto count_many(const Snapshot& snapshot, const Boxes& boxes, Plan plan, unsigned threads) {
  std::vector<std::int64_t> counts;
  counts.reserve(boxes.size());
  boxes.for_each_group(threads, [&](std::span<const Box> group) {
    const std::vector<std::uint64_t> found = snapshot.count(group, {.plan = plan, .threads = threads});
    counts.insert(counts.end(), found.begin(), found.end());
  });
  return to_numpy(std::move(counts));
}

nb::list stats_many(const Snapshot& snapshot, const Boxes& boxes, Parts parts, Plan plan, unsigned threads) {
  nb::list all;
  boxes.for_each_group(threads, [&](std::span<const Box> group) {
    const std::vector<Stats> found = snapshot.stats(group, parts, {.plan = plan, .threads = threads});
    const nb::gil_scoped_acquire gil;
    for (const Stats& stats : found) all.append(tuple_of(stats));
  });
  return all;
}

auto explain(const Snapshot& snapshot, const Box& box, Plan plan) {
  ReadCost cost;
  const std::uint64_t count = snapshot.count(box, {.plan = plan, .cost = &cost});
  return std::tuple(count, cost.row_tree_searches, cost.range_tree_searches, cost.pages_read,
                    cost.rollup_searches);
}

nb::tuple describe(const Snapshot& snapshot) {
  const Info info = without_gil([&] { return snapshot.info(); });
  nb::list bounds;
  for (const Info::Range& key : info.bounds)
    bounds.append(nb::make_tuple(object_of(key.min), object_of(key.max), key.missing));
  nb::list parts;
  for (const Info::Part& part : info.parts) parts.append(nb::make_tuple(part.name, part.bytes));
  nb::list rollups;
  for (const Info::Rollup& rollup : info.rollups)
    rollups.append(nb::make_tuple(rollup.keys, rollup.slabs, rollup.tuples));
  return nb::make_tuple(info.format_version, info.commit, bounds, parts, info.file_bytes, rollups);
}

nb::tuple grid_of(const Snapshot& snapshot, const Box& box,
                  const std::vector<std::pair<std::string, std::size_t>>& given,
                  const std::optional<std::string>& value, Plan plan) {
  std::vector<Bins> bins;
  bins.reserve(given.size());
  for (const auto& [key, count] : given) bins.push_back({key, count});
  const Grid grid = without_gil(
      [&] { return value ? snapshot.grid_of(*value, box, bins, {plan}) : snapshot.grid(box, bins, {plan}); });
  nb::list axes;
  for (const Grid::Axis& axis : grid.axes) {
    axes.append(
        nb::make_tuple(axis.key, to_numpy(std::vector<double>(axis.edges.begin(), axis.edges.end()))));
  }
  nb::list sums;
  std::vector<double> means;
  for (const Summary& summary : grid.summaries) {
    sums.append(sum_of(summary));
    means.push_back(summary.mean.value_or(std::numeric_limits<double>::quiet_NaN()));
  }
  return nb::make_tuple(axes, to_numpy(std::vector<std::int64_t>(grid.counts.begin(), grid.counts.end())),
                        sums, to_numpy(std::move(means)));
}

Result group(const Snapshot& snapshot, const Box& box, const std::vector<std::string>& by,
             const std::vector<std::string>& figure_names, const std::optional<std::string>& sort,
             std::uint64_t limit, Resources resources) {
  std::vector<Figure> figures;
  figures.reserve(figure_names.size());
  for (const std::string& name : figure_names) figures.push_back(figure_named(name));
  // The work is done by whoever reads the stream, which may be a thread that must not wait for the GIL.
  resources.progress = [check = interrupt_check()](const Progress&) {
    check();
    return true;
  };
  return {snapshot.group(box, by, {figures, sort, limit, {.threads = resources.threads}, resources})};
}

Result query(const Snapshot& snapshot, const Box& box, const Columns& columns, std::uint64_t limit,
             Plan plan) {
  return {snapshot.query(box, {columns, limit, {plan}})};
}

Result fetch(const Snapshot& snapshot, const std::variant<RowId, std::string>& id, const Columns& columns) {
  return {std::visit([&](const auto& own) { return snapshot.fetch(own, {columns}); }, id)};
}

Result top(const Snapshot& snapshot, const Box& box, std::string_view value, std::uint64_t count,
           bool smallest, const Columns& columns, Plan plan) {
  const Order order = smallest ? Order::smallest : Order::largest;
  return {snapshot.top(box, value, count, order, {.columns = columns, .read = {plan}})};
}

Result maxima(const Snapshot& snapshot, const Box& box, const std::vector<std::string>& keys,
              const Columns& columns, std::uint64_t limit, Plan plan) {
  return {snapshot.maxima(box, keys, {columns, limit, {plan}})};
}

Result nearest(const Snapshot& snapshot, const Box& box, const Point& centre,
               std::optional<std::uint64_t> count, std::optional<double> radius, bool geographic,
               const Columns& columns, Plan plan) {
  const Neighbourhood around{coordinates_of(centre, box, DayEnd::first), count, radius, geographic};
  return {snapshot.nearest(box, around, {.columns = columns, .read = {plan}}), true};
}

nb::object quantile(const Snapshot& snapshot, const Box& box, std::string_view key, double share, Plan plan) {
  return object_of(without_gil([&] { return snapshot.quantile(box, key, share, {plan}); }));
}

std::optional<double> ecdf(const Snapshot& snapshot, const Box& box, const Point& point, Plan plan) {
  return snapshot.ecdf(box, coordinates_of(point, box, DayEnd::last), {plan});
}

}  // namespace

void bind_reading(nb::module_& module) {
  nb::class_<Parts>(module, "Parts").def(nb::init<bool, bool, bool>());
  nb::class_<Snapshot>(module, "Snapshot")
      .def("schema", &Snapshot::schema)
      .def("layout", &Snapshot::layout)
      .def("size", &Snapshot::size)
      .def("box", &Snapshot::box)
      .def("info", describe)
      .def(
          "count",
          [](const Snapshot& snapshot, const Box& box, Plan plan) { return snapshot.count(box, {plan}); },
          WithoutGil())
      .def("stats",
           [](const Snapshot& snapshot, const Box& box, Parts parts, Plan plan) {
             return tuple_of(without_gil([&] { return snapshot.stats(box, parts, {plan}); }));
           })
      .def("count_many", count_many)
      .def("stats_many", stats_many)
      .def("explain", explain, WithoutGil())
      .def("query", query, WithoutGil())
      .def("group", group)
      .def("fetch", fetch, WithoutGil())
      .def("top", top, WithoutGil())
      .def("maxima", maxima, WithoutGil())
      .def("nearest", nearest, WithoutGil())
      .def("quantile", quantile)
      .def("ecdf", ecdf, WithoutGil())
      .def("grid", grid_of)
      .def("check", &Snapshot::check, WithoutGil())
      .def("dump", &Snapshot::dump, WithoutGil());
}

}  // namespace rangefold::python
