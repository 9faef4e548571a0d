#pragma once

#include <string>

#include "rangefold/schema.hpp"

namespace rangefold {

/// Turns text into a cell of the column's type, or a cell into text, which is then kept in `storage`.
/// Other cells are left for the encoder, which converts numbers exactly or refuses them.
[[nodiscard]] Cell retyped(const Cell& cell, const Column& column, std::string& storage);

}  // namespace rangefold
