#pragma once

#include <string_view>

#include "pages/page_groups.hpp"
#include "rangefold/schema.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

/// For bins that take long to work out. A question meets few of them as a rule, again and again.
[[nodiscard]] Binning remembering(Binning binning);

/// For a step as users spell it. A label is the bin's lower edge, or the least key if that lies below all
/// keys.
[[nodiscard]] Binning binning_of(const Column& key, std::string_view step, const Zone& zone);

/// Empty unless `step` names a unit of the clock or the calendar.
[[nodiscard]] Binning calendar_binning(std::string_view step, const Zone& zone);

}  // namespace rangefold
