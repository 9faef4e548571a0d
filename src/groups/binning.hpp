#pragma once

#include <functional>
#include <string_view>

#include "kernels/word.hpp"
#include "rangefold/schema.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

/// Gives a key's word the *label* of its bin. Labels do not fall as words rise, so two words with one label
/// have it in common with all between them. It may remember things, so each thread needs a copy.
using Binning = std::function<Word(Word)>;

/// For a step as users spell it. A label is the bin's lower edge, or the least key if that lies below all
/// keys.
[[nodiscard]] Binning binning_of(const Column& key, std::string_view step, const Zone& zone);

/// Empty unless `step` names a unit of the clock or the calendar.
[[nodiscard]] Binning calendar_binning(std::string_view step, const Zone& zone);

}  // namespace rangefold
