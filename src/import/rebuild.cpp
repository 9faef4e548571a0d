#include <fmt/format.h>

#include "import/column_types.hpp"
#include "import/loader.hpp"
#include "import/roles.hpp"
#include "index/guard.hpp"
#include "offline/rewrite.hpp"
#include "rangefold/import.hpp"

namespace rangefold {

namespace import {

namespace {

TablePlan plan_with_roles(const Schema& schema, const Roles& roles) {
  if (roles.others) throw Error(ErrorCode::invalid_argument, "a rebuild keeps every column");
  TablePlan plan = TablePlan::of(schema, Purpose::rebuild);
  apply_roles(roles, plan);
  return plan;
}

/// A list of keys or values takes the place of the old one, which is easily forgotten.
void warn_of_lost_roles(const Schema& schema, const TablePlan& plan, ImportReport& report) {
  const TablePlan before = TablePlan::of(schema, Purpose::rebuild);
  for (std::size_t column = 0; column < plan.columns.size(); ++column) {
    const auto warn_if = [&](bool is_lost, std::string_view role) {
      if (is_lost)
        add_warning(report,
                    fmt::format("the column {} is no longer {}; its cells are kept",
                                excerpt(plan.columns[column].name), role),
                    true);
    };
    warn_if(before.is_key(column) && !plan.is_key(column), "a key");
    warn_if(before.is_value(column) && !plan.is_value(column), "a value");
    warn_if(before.id == column && plan.id != column, "the id");
  }
}

/// `choose` gets the layout that suits the new schema.
ImportReport rewrite_as(Rewrite& rewrite, const Index& index, TablePlan plan, const InputOptions& input,
                        const Resources& resources, const std::function<Layout(Layout)>& choose) {
  const Schema old = rewrite.source().schema();
  const bool is_as_stored = input.missing.empty() &&
                            std::ranges::none_of(plan.columns, &PlannedColumn::is_untyped) &&
                            plan.to_schema() == old;
  ImportReport report{.rows_kept = rewrite.source().size()};
  if (is_as_stored) {
    const Schema schema = typed_plan(std::move(plan), {}, input).to_schema();
    rewrite.begin(schema, choose(rewrite.layout_for(schema)), resources);
    rewrite.copy_rows();
  } else {
    Survey survey(rewrite.source(), printable(index.path().native()), std::move(plan),
                  {input, resources, index.path()});
    survey.finish();
    const Schema schema = survey.plan().to_schema();
    rewrite.begin(schema, choose(rewrite.layout_for(schema)), survey.resources_for_writing());
    Loader loader(survey, {input});
    loader.load([&](const KeptRows& rows) {
      rewrite.add(rows.columns(), [&](std::size_t row) { return static_cast<RowId>(rows.line(row)); });
    });
    report = loader.report();
    warn_of_lost_roles(old, survey.plan(), report);
  }
  report.cost = rewrite.commit();
  return report;
}

}  // namespace

}  // namespace import

WriteCost Index::rebuild(const RebuildOptions& options) const {
  return guarded([&] {
    Rewrite rewrite(*this, options.resources);
    const Schema& old = rewrite.source().schema();
    const Schema& schema = options.schema ? *options.schema : old;
    if (schema.columns().size() != old.columns().size()) {
      throw Error(ErrorCode::invalid_argument,
                  fmt::format("the new schema must have the index's {} columns, not {}", old.columns().size(),
                              schema.columns().size()));
    }
    import::TablePlan plan = import::TablePlan::of(schema, import::Purpose::rebuild);
    // There is no report to warn in.
    plan.may_cut_text = false;
    const std::optional<Layout> layout =
        options.layout || schema != old ? options.layout : rewrite.source().layout();
    const auto choose = [&](const Layout& suited) { return layout.value_or(suited); };
    return import::rewrite_as(rewrite, *this, std::move(plan), {}, options.resources, choose).cost;
  });
}

ImportReport rebuild_with(const Index& index, const Roles& roles, const InputOptions& input,
                          const LayoutChanges& layout, const Resources& resources) {
  return guarded([&] {
    // Mistakes show before any wait for another writer.
    static_cast<void>(import::plan_with_roles(index.read().schema(), roles));
    Rewrite rewrite(index, resources);
    return import::rewrite_as(rewrite, index, import::plan_with_roles(rewrite.source().schema(), roles),
                              input, resources,
                              [&](const Layout& suited) { return layout.applied_to(suited); });
  });
}

Schema schema_with_roles(const Snapshot& snapshot, const Roles& roles) {
  return guarded([&] {
    import::Survey survey(snapshot, "the index", import::plan_with_roles(snapshot.schema(), roles),
                          {.input = {.skip_bad = true}});
    survey.finish();
    return survey.plan().to_schema();
  });
}

Schema schema_with_roles(const Schema& schema, const Roles& roles) {
  return import::typed_plan(import::plan_with_roles(schema, roles), {}, {}).to_schema();
}

}  // namespace rangefold
