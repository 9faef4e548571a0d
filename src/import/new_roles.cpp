#include "import/evidence.hpp"
#include "import/roles.hpp"
#include "import/table_plan.hpp"
#include "rangefold/detail/import.hpp"
#include "table/table.hpp"

namespace rangefold {

Schema schema_with_roles(const Snapshot& snapshot, const Roles& roles) {
  const Schema& schema = snapshot.schema();
  import::TablePlan plan = import::TablePlan::of(schema);
  import::apply_roles(roles, plan);

  std::vector<std::size_t> untyped;
  std::vector<std::string> names;
  for (std::size_t column = 0; column < plan.columns.size(); ++column) {
    if (!plan.columns[column].is_untyped) continue;
    untyped.push_back(column);
    names.push_back(schema.columns()[column].name);
  }
  std::vector<import::ColumnEvidence> evidence(untyped.size());
  if (!untyped.empty()) {
    for (const RowView row : snapshot.query(snapshot.box(), {.columns = names})) {
      for (std::size_t i = 0; i < untyped.size(); ++i) {
        const Cell cell = row[i];
        if (const auto* written = std::get_if<std::string_view>(&cell)) evidence[i].observe(*written, 0);
      }
    }
  }
  std::vector<import::TypeTally> tallies(plan.columns.size());
  for (std::size_t i = 0; i < untyped.size(); ++i) {
    tallies[untyped[i]] = import::TypeTally::of(evidence[i], cells::Notation::plain);
  }
  plan.infer_types(std::move(tallies));
  return plan.to_schema();
}

Schema schema_with_roles(const Schema& schema, const Roles& roles) {
  import::TablePlan plan = import::TablePlan::of(schema);
  import::apply_roles(roles, plan);
  plan.infer_types(std::vector<import::TypeTally>(plan.columns.size()));
  return plan.to_schema();
}

Layout detail::layout_for(const Snapshot& snapshot, const Schema& schema) {
  return Table(snapshot.schema(), snapshot.layout()).layout_for(schema);
}

void detail::copy_roles(const Schema& model, Schema& schema) {
  import::TablePlan::of(model).give_roles_to(schema);
}

}  // namespace rangefold
