#pragma once

/// What the command and the Python package need of the importer beyond import.hpp. No part of the API.

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rangefold/import.hpp"

namespace rangefold::detail {

/// Gives the columns of `schema` the roles that those of the same names have in `model`.
void copy_roles(const Schema& model, Schema& schema);

/// The layout that Index::rebuild would choose for this new schema, for a caller who changes part of it.
[[nodiscard]] Layout layout_for(const Snapshot& snapshot, const Schema& schema);

/// insert_from_files, into an open transaction of `index` that it does not commit. A failure may leave some
/// of the rows in it.
ImportReport insert_within(const Index& index, Transaction& transaction,
                           const std::vector<std::filesystem::path>& files, const InputOptions& input,
                           bool replace, const Resources& resources);

}  // namespace rangefold::detail
