#pragma once

#include <memory>
#include <string>

#include "import/input.hpp"
#include "rangefold/snapshot.hpp"

namespace rangefold::import {

/// The rows of an index, for a rebuild. Their lines are their ids.
[[nodiscard]] std::unique_ptr<Input> stored_input(const Snapshot& snapshot, std::string name,
                                                  const Context& context);

}  // namespace rangefold::import
