#pragma once

/// The grammar of Roles. A column's own name may hold any of its marks,
/// so each function first asks whether the whole text names a column.

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "import/input.hpp"
#include "import/table_plan.hpp"
#include "rangefold/import.hpp"

namespace rangefold::import {

using IsColumn = std::function<bool(std::string_view)>;

struct DeclaredType {
  Type type;
  /// Of a Unix time; else 0.
  std::int64_t tick_nanoseconds = 0;

  bool operator==(const DeclaredType&) const = default;
};

/// `[NAME=]BODY[:TYPE]`. Its views are into the item.
struct Spelling {
  std::string_view name;
  std::string_view body;
  std::optional<DeclaredType> type;
};

/// The items of lists with commas between them. Commas within double quotes stay.
[[nodiscard]] std::vector<std::string_view> split_items(std::span<const std::string> lists,
                                                        const IsColumn& is_column);
[[nodiscard]] Spelling parse_spelling(std::string_view item, const IsColumn& is_column);

struct Ends {
  std::string_view low;
  std::string_view high;
};

/// `LOW..HIGH`.
[[nodiscard]] std::optional<Ends> split_ends(std::string_view text);

/// Adds what the roles reveal about a file's header and columns.
void add_role_hints(const Roles& roles, DialectHints& hints);

/// Those of a plan with plain keys. `texts_by_choice` are text keys that would not be inferred as such.
[[nodiscard]] Roles roles_of(const TablePlan& plan, std::span<const std::size_t> texts_by_choice);

/// The rebuild that gives a column another type, and keeps every role.
[[nodiscard]] Cure cure_by_retyping(const TablePlan& plan, std::size_t column, std::string_view type);

}  // namespace rangefold::import
