#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "index/manifest.hpp"
#include "rangefold/error.hpp"

/// Inside the index, a text id is its code.
namespace rangefold {

/// Refuses an id of the other kind than the table's.
void require_number_ids(const Table& table);
/// Nothing if no row can have that id.
[[nodiscard]] std::optional<RowId> id_of_text(const Pages& pages, const Table& table,
                                              const Manifest& manifest, std::string_view text);
/// ErrorCode::duplicate_id, with the id between two parts of a message.
[[nodiscard]] Error duplicate_id(const Pages& pages, const Table& table, const Manifest& manifest, RowId id,
                                 std::string_view before, std::string_view after = {});

}  // namespace rangefold
