#pragma once

#include <string>
#include <vector>

#include "rangefold/snapshot.hpp"

namespace rangefold::cli {

[[nodiscard]] std::vector<std::string> names_at(const Schema& schema,
                                                const std::vector<std::size_t>& columns);

/// An indented line for each key with its type and range, and for each box side, circle, value and the id.
[[nodiscard]] std::vector<std::string> describe_roles(const Schema& schema, const Info& info);

}  // namespace rangefold::cli
