#pragma once

/// The grammar of --keys, --values, --id, --boxes and --wrap. A column's own name may hold any of its marks,
/// so each function first asks whether the whole text names a column.

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "import/text/dialect.hpp"
#include "rangefold/import.hpp"

namespace rangefold::import {

using IsColumn = std::function<bool(std::string_view)>;

/// `[NAME=]BODY[:TYPE]`. Its views are into the item.
struct Spelling {
  std::string_view name;
  std::string_view body;
  std::optional<Type> type;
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

}  // namespace rangefold::import
