#pragma once

#include "rangefold/options.hpp"
#include "rangefold/schema.hpp"

namespace rangefold {

/// Checks a layout, fills in its defaults, and spells keys and values as their columns are spelt.
[[nodiscard]] Layout resolve_layout(const Schema& schema, Layout layout);

}  // namespace rangefold
