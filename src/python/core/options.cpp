#include <fmt/format.h>

#include "core/bindings.hpp"
#include "core/interpreter.hpp"
#include "core/streams.hpp"
#include "rangefold/import.hpp"
#include "rangefold/text.hpp"

namespace rangefold::python {
namespace {

using Names = std::vector<std::string>;
using Text = std::optional<std::string>;

Names value_names(const Schema& schema) {
  Names names;
  for (const std::size_t value : schema.values()) names.push_back(schema.columns()[value].name);
  return names;
}

void bind_schema(nb::module_& module) {
  nb::class_<Column>(module, "Column")
      .def_ro("name", &Column::name)

      .def_prop_ro("type", [](const Column& column) { return name_of(column.type); });
  nb::class_<Dimension>(module, "Dimension")
      .def_ro("name", &Dimension::name)
      .def_ro("low_column", &Dimension::low_column)
      .def_ro("high_column", &Dimension::high_column)
      .def_prop_ro("circle", [](const Dimension& dimension) -> std::optional<std::pair<double, double>> {
        if (!dimension.circle) return {};
        return std::pair(dimension.circle->start, dimension.circle->end);
      });
  nb::class_<Schema>(module, "Schema")
      .def("columns", &Schema::columns)
      .def("keys", &Schema::keys)
      .def("value_names", value_names)
      .def("id_column", &Schema::id_column)
      .def("keeps_missing", &Schema::keeps_missing)
      .def("dimensions", &Schema::dimensions);
}

/// Of the keyword arguments that were given.
void make_layout_changes(LayoutChanges* self, const Text& cluster, bool has_trees,
                         std::optional<std::vector<Names>> trees, bool has_sums, std::optional<Names> sums,
                         std::optional<unsigned> fanout, std::optional<bool> overlap, const Text& rollups) {
  LayoutChanges changes{.fanout = fanout, .overlap = overlap};
  if (cluster) changes.cluster = cluster_named(*cluster);
  if (rollups) changes.rollups = rollups_named(*rollups);
  if (has_trees) changes.trees.emplace(std::move(trees));
  if (has_sums) changes.sums.emplace(std::move(sums));
  new (self) LayoutChanges(std::move(changes));
}

auto layout_fields(const Layout& layout) {
  return std::tuple(name_of(layout.cluster), layout.trees, layout.sums, layout.fanout, layout.overlap,
                    layout.rollups ? std::optional(name_of(*layout.rollups)) : std::nullopt);
}

void make_resources(Resources* self, const std::string& memory, unsigned threads, std::filesystem::path temp,
                    nb::object progress) {
  const std::uint64_t memory_bytes = parse_size(memory);
  if (memory_bytes < min_memory_bytes) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("memory must be at least {}M, not {}", min_memory_bytes >> 20, excerpt(memory)));
  }
  new (self) Resources{memory_bytes, threads, std::move(temp), watch(std::move(progress))};
}

/// With the pyarrow that the interpreter has, whatever its version, so that no second Arrow is loaded.
void open_with_pyarrow(const ArrowFile& file, ArrowArrayStream* out) {
  const nb::gil_scoped_acquire gil;
  constexpr std::array<const char*, 3> formats{"parquet", "ipc_file", "ipc_stream"};
  const nb::object open = nb::module_::import_("rangefold._arrow_files").attr("open_stream");
  try {
    take_stream_from(open(file.path, formats.at(static_cast<std::size_t>(file.format)),
                          file.has_int96_nanoseconds, file.columns, file.batch_bytes),
                     out);
  } catch (const nb::python_error& error) {
    if (!error.matches(nb::module_::import_("rangefold.errors").attr("DataError"))) throw;
    throw Error(ErrorCode::bad_input, "Arrow cannot read it: " + printable(nb::str(error.value()).c_str()));
  }
}

void make_input_options(InputOptions* self, const Text& encoding, const Text& separator, const Text& decimal,
                        std::optional<bool> header, const Text& date_order, bool strict, bool skip_bad,
                        bool drop_extra, std::uint64_t skip_lines, Names missing, std::string zone,
                        std::string sheet) {
  InputOptions options{.encoding = encoding.value_or(""),
                       .header = header,
                       .strict = strict,
                       .skip_bad = skip_bad,
                       .drop_extra = drop_extra,
                       .skip_lines = skip_lines,
                       .missing = std::move(missing),
                       .zone = std::move(zone),
                       .sheet = std::move(sheet),
                       .open_arrow_file = open_with_pyarrow};
  if (separator) options.separator = separator_named(*separator);
  if (decimal) options.decimal = decimal_named(*decimal);
  if (date_order) options.date_order = date_order_named(*date_order);
  new (self) InputOptions(std::move(options));
}

}  // namespace

void bind_options(nb::module_& module) {
  bind_schema(module);
  const auto optional = nb::arg().none();
  nb::class_<Layout>(module, "Layout").def("fields", layout_fields);
  nb::class_<LayoutChanges>(module, "LayoutChanges").def("__init__", make_layout_changes);
  nb::class_<Resources>(module, "Resources")
      .def("__init__", make_resources, nb::arg(), nb::arg(), nb::arg(), optional);
  nb::class_<InputOptions>(module, "InputOptions").def("__init__", make_input_options);
  nb::class_<Roles>(module, "Roles")
      .def(nb::init<Names, Names, std::string, Names, Names, std::optional<Names>, bool>());
  nb::enum_<Plan>(module, "Plan")
      .value("automatic", Plan::automatic)
      .value("rows", Plan::rows)
      .value("tree", Plan::tree);
}

}  // namespace rangefold::python
