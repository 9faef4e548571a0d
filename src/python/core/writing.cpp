#include <algorithm>
#include <limits>

#include "core/interpreter.hpp"
#include "core/streams.hpp"
#include "rangefold/advise.hpp"
#include "rangefold/builder.hpp"
#include "rangefold/import.hpp"

namespace rangefold::python {
namespace {

using Path = std::filesystem::path;

struct Writing {
  Index index;
  Transaction transaction;
  Resources resources;

  Transaction& open() {
    if (!transaction.is_open()) throw Error(ErrorCode::misuse, "the transaction has ended");
    return transaction;
  }
};
using SharedWriting = Exclusive<Writing>;

ImportReport build(const Path& path, const Input& input, const Roles& roles, const InputOptions& options,
                   const LayoutChanges& layout, const Resources& resources, bool force) {
  return build_from(path, input.data(), roles, options, {layout.applied_to(), resources, force});
}

ImportReport insert_within(SharedWriting& shared, const Input& input, const InputOptions& options,
                           bool replaces) {
  return shared.use([&](Writing& writing) {
    Transaction& transaction = writing.open();
    try {
      return insert_from(writing.index, input.data(), options,
                         {.replace = replaces, .resources = writing.resources, .transaction = &transaction});
    } catch (...) {
      // Some rows may be in, and nobody must commit those without the rest.
      transaction.rollback();
      throw;
    }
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
      .def("insert", insert_within)
      .def("erase",
           [](SharedWriting& shared, const Box& box) {
             return shared.use([&](Writing& it) { return it.open().erase(box); });
           })
      .def("erase_ids",
           [](SharedWriting& shared, const Vector<RowId>& ids) {
             return shared.use(
                 [&](Writing& it) { return it.open().erase(std::span(ids.data(), ids.size())); });
           })
      .def("erase_text_ids",
           [](SharedWriting& shared, const std::vector<std::string>& ids) {
             const std::vector<std::string_view> views(ids.begin(), ids.end());
             return shared.use([&](Writing& it) { return it.open().erase(views); });
           })
      .def("commit", [](SharedWriting& shared) { shared.use([](Writing& it) { it.open().commit(); }); })
      .def("rollback",
           [](SharedWriting& shared) { shared.use([](Writing& it) { it.transaction.rollback(); }); });
}

ImportReport insert(const Index& index, const Input& input, const InputOptions& options, bool replaces,
                    std::uint64_t commit_every, const Resources& resources) {
  return insert_from(index, input.data(), options,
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
      .def("insert", insert, WithoutGil())
      .def(
          "merge", [](const Index& index, const Resources& resources) { index.merge(resources); },
          WithoutGil())
      .def("rebuild", rebuild_with, WithoutGil());
}

Index restore_index(const Path& backup, const Path& path, const Resources& resources) {
  return restore(backup, path, resources);
}

auto salvage_index(const Path& damaged, const Path& path, const Resources& resources) {
  const SalvageReport report = salvage(damaged, path, resources);
  return std::tuple(report.rows_saved, report.rows_lost, report.may_hold_deleted_rows, report.faults);
}

Sample sample_of(const Input& input, const Roles& roles, std::size_t max_rows, const InputOptions& options,
                 const Resources& resources) {
  return sample_from(input.data(), roles, max_rows, options, resources);
}

/// A number that sorts roughly as the key does.
double rough_key(const Cell& cell) {
  if (const auto* integer = std::get_if<std::int64_t>(&cell)) return static_cast<double>(*integer);
  if (const auto* number = std::get_if<double>(&cell)) return *number;
  if (const auto* time = std::get_if<Time>(&cell))
    return static_cast<double>(time->time_since_epoch().count());
  const auto* text = std::get_if<std::string_view>(&cell);
  if (text == nullptr) return -std::numeric_limits<double>::infinity();
  double start = 0;
  for (std::size_t at = 0; at < 6; ++at)
    start = 256 * start + (at < text->size() ? static_cast<unsigned char>((*text)[at]) : 0);
  return start;
}

/// Each row's position in the data; and row after row, its rough keys.
auto rough_keys_of(const Sample& sample) {
  std::vector<double> keys;
  keys.reserve(sample.size() * sample.schema.keys().size());
  for (std::size_t row = 0; row < sample.size(); ++row) {
    for (const std::size_t key : sample.schema.keys()) keys.push_back(rough_key(sample.row(row)[key]));
  }
  return std::pair(to_numpy(std::vector<std::int64_t>(sample.lines.begin(), sample.lines.end())),
                   to_numpy(std::move(keys)));
}

auto advise_on(const Sample& sample, const std::vector<Box>& boxes, std::string_view relation,
               const Resources& resources) {
  const Advice advice = advise(sample, {boxes, relation_named(relation), resources});
  std::vector<std::tuple<Layout, double, double, double, std::uint64_t, std::size_t>> trials;
  trials.reserve(advice.trials.size());
  for (const Trial& trial : advice.trials) {
    trials.emplace_back(trial.layout, trial.count_seconds, trial.sum_seconds, trial.count_pages,
                        trial.size_bytes, trial.rollups);
  }
  return std::pair(advice.layout, trials);
}

void bind_advice(nb::module_& module) {
  nb::class_<Sample>(module, "Sample")
      .def_static("of", sample_of, WithoutGil())
      .def_ro("schema", &Sample::schema)
      .def("rough_keys", rough_keys_of)
      .def_ro("report", &Sample::report)
      .def("box", [](const Sample& sample) { return Box(std::make_shared<const Schema>(sample.schema)); })
      .def("advise", advise_on, WithoutGil());
}

}  // namespace

void bind_writing(nb::module_& module) {
  nb::class_<ImportReport>(module, "Report")
      .def_ro("rows_kept", &ImportReport::rows_kept)
      .def_prop_ro("warnings", [](const ImportReport& report) {
        nb::list warnings;
        for (const auto& [message, is_notice] : report.warning_messages)
          warnings.append(nb::make_tuple(spelled(message), is_notice));
        return warnings;
      });
  bind_transaction(module);
  bind_index(module);
  bind_advice(module);

  module.def("build", build, WithoutGil());
  module.def("restore", restore_index, WithoutGil());
  module.def("salvage", salvage_index, WithoutGil());
}

}  // namespace rangefold::python
