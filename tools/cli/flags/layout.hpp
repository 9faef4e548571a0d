#pragma once

#include <string>

#include "cli/command.hpp"
#include "rangefold/options.hpp"

namespace rangefold::cli {

[[nodiscard]] FlagGroup layout_flags();

[[nodiscard]] LayoutChanges layout_from(const Arguments& arguments);

/// The flags that make `build` choose this layout, ready for a shell.
[[nodiscard]] std::string spell_as_flags(const Layout& layout);

}  // namespace rangefold::cli
