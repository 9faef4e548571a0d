#include <algorithm>
#include <random>

#include "arrow/loader.hpp"
#include "arrow/planning.hpp"
#include "core/interpreter.hpp"
#include "core/streams.hpp"
#include "rangefold/advise.hpp"
#include "rangefold/builder.hpp"
#include "rangefold/detail/import.hpp"

namespace rangefold::python {
namespace {

using Path = std::filesystem::path;
using Paths = std::vector<Path>;
using Others = std::optional<std::vector<std::string>>;

struct Writing {
  Index index;
  Transaction transaction;
  Resources resources;

  Transaction& open() {
    if (!transaction.is_open()) throw Error(ErrorCode::misuse, "the transaction has ended");
    return transaction;
  }

  /// If it fails, some rows may be in, and nobody must commit those without the rest.
  template <class Insertion>
  ImportReport insert_whole(Insertion&& insertion) {
    try {
      return insertion(open());
    } catch (...) {
      transaction.rollback();
      throw;
    }
  }
};
using SharedWriting = Exclusive<Writing>;

ImportReport build_from_input(const Path& path, Input& input, const Schema& schema, InputOptions options,
                              const BuildOptions& build) {
  options.drop_extra = true;
  arrow::Loader loader(*input.source, schema, options);
  Builder builder(path, schema, build);
  ImportReport report =
      loader.load([&](std::span<const Cell> row) { builder.add(row); }, build.resources.progress);
  builder.finish();
  return report;
}

ImportReport insert_input(SharedWriting& shared, Input& input, const InputOptions& options, bool replaces) {
  return shared.use([&](Writing& writing) {
    return writing.insert_whole([&](Transaction& transaction) {
      arrow::Loader loader(*input.source, transaction.schema(), options);
      const bool replaces_by_row_id = replaces && loader.has_row_ids() && !transaction.schema().id_column();
      const auto insert = [&](std::span<const Cell> row) {
        if (replaces && !replaces_by_row_id) {
          transaction.replace(row);
        } else if (!replaces || !loader.row_id() || !transaction.update(*loader.row_id(), row)) {
          transaction.insert(row);
        }
      };
      return loader.load(insert, writing.resources.progress);
    });
  });
}

ImportReport insert_files_within(SharedWriting& shared, const Paths& files, const InputOptions& input,
                                 bool replaces) {
  return shared.use([&](Writing& writing) {
    return writing.insert_whole([&](Transaction& transaction) {
      return detail::insert_within(writing.index, transaction, files, input, replaces, writing.resources);
    });
  });
}

void bind_transaction(nb::module_& module) {
  nb::class_<SharedWriting>(module, "Transaction")
      .def("is_open",
           [](SharedWriting& shared) {
             return shared.use([](Writing& it) { return it.transaction.is_open(); });
           })
      .def("box",
           [](SharedWriting& shared) { return shared.use([](Writing& it) { return it.open().box(); }); })
      .def("insert", insert_input)
      .def("insert_files", insert_files_within)
      .def("erase",
           [](SharedWriting& shared, const Box& box) {
             return shared.use([&](Writing& it) { return it.open().erase(box); });
           })
      .def("erase_ids",
           [](SharedWriting& shared, const Vector<RowId>& ids) {
             return shared.use(
                 [&](Writing& it) { return it.open().erase(std::span(ids.data(), ids.size())); });
           })
      .def("commit", [](SharedWriting& shared) { shared.use([](Writing& it) { it.open().commit(); }); })
      .def("rollback",
           [](SharedWriting& shared) { shared.use([](Writing& it) { it.transaction.rollback(); }); });
}

auto with_roles(const Snapshot& snapshot, const std::optional<Roles>& roles) {
  const Schema schema = roles ? schema_with_roles(snapshot, *roles) : snapshot.schema();
  return std::pair(schema, detail::layout_for(snapshot, schema));
}

void rebuild(const Index& index, const std::optional<Schema>& schema, const std::optional<Layout>& layout,
             const Resources& resources) {
  index.rebuild({schema, layout, resources});
}

ImportReport insert_files(const Index& index, const Paths& files, const InputOptions& input, bool replaces,
                          std::uint64_t commit_every, const Resources& resources) {
  return insert_from_files(index, files, input,
                           {.replace = replaces, .commit_every = commit_every, .resources = resources});
}

void bind_index(nb::module_& module) {
  nb::class_<Index>(module, "Index")
      .def_static(
          "open", [](const Path& path, bool frozen) { return Index::open(path, {frozen}); }, WithoutGil())
      .def("read", &Index::read)
      .def(
          "write",
          [](const Index& index, const Resources& resources) {
            return new SharedWriting({index, without_gil([&] { return index.write(resources); }), resources});
          })
      .def("insert_files", insert_files, WithoutGil())
      .def("rebuild", rebuild, WithoutGil());
}

Index restore_index(const Path& backup, const Path& path, const Resources& resources) {
  return restore(backup, path, resources);
}

auto salvage_index(const Path& damaged, const Path& path, const Resources& resources) {
  const SalvageReport report = salvage(damaged, path, resources);
  return std::tuple(report.rows_saved, report.rows_lost, report.may_hold_deleted_rows, report.faults);
}

/// A reservoir sample, the same on every run.
Sample sample_input(Input& input, const Roles& roles, std::size_t max_rows, InputOptions options,
                    const Resources& resources) {
  Sample sample{arrow::plan_schema(input.source->fields(), roles, Others(std::in_place))};
  options.drop_extra = true;
  std::mt19937_64 random;
  std::uint64_t rows_seen = 0;
  const auto draw = [&](std::span<const Cell> row) {
    if (rows_seen++ < max_rows) {
      sample.cells.insert(sample.cells.end(), row.begin(), row.end());
    } else if (const std::uint64_t place = random() % rows_seen; place < max_rows) {
      std::ranges::copy(row, &sample.cells[place * row.size()]);
    }
  };
  sample.report = arrow::Loader(*input.source, sample.schema, options).load(draw, resources.progress);
  return sample;
}

auto advise_on(const Sample& sample, const std::vector<Box>& boxes, std::string_view relation,
               const Resources& resources) {
  const Advice advice = advise(sample, {boxes, relation_named(relation), resources});
  std::vector<std::tuple<Layout, double, double, double, std::uint64_t>> trials;
  trials.reserve(advice.trials.size());
  for (const Trial& trial : advice.trials) {
    trials.emplace_back(trial.layout, trial.count_seconds, trial.sum_seconds, trial.count_pages,
                        trial.size_bytes);
  }
  return std::pair(advice.layout, trials);
}

void bind_advice(nb::module_& module) {
  nb::class_<Sample>(module, "Sample")
      .def_static("of_files", sample_files, WithoutGil())
      .def_static("of_input", sample_input, WithoutGil())
      .def_ro("report", &Sample::report)
      .def("box", [](const Sample& sample) { return Box(std::make_shared<const Schema>(sample.schema)); })
      .def("advise", advise_on, WithoutGil());
}

}  // namespace

void bind_writing(nb::module_& module) {
  nb::class_<ImportReport>(module, "Report")
      .def_ro("rows_kept", &ImportReport::rows_kept)
      .def_ro("warnings", &ImportReport::warnings);
  nb::class_<BuildOptions>(module, "BuildOptions").def(nb::init<Layout, Resources, bool>());
  bind_transaction(module);
  bind_index(module);
  bind_advice(module);

  module.def("plan_schema", [](const Input& input, const Roles& roles, const Others& others) {
    return arrow::plan_schema(input.source->fields(), roles, others);
  });
  module.def("with_roles", with_roles, nb::arg(), nb::arg().none(), WithoutGil());
  module.def("build_from_input", build_from_input, WithoutGil());
  module.def("build_from_files", build_from_files, WithoutGil());
  module.def("restore", restore_index, WithoutGil());
  module.def("salvage", salvage_index, WithoutGil());
}

}  // namespace rangefold::python
