#pragma once

#include <vector>

#include "rangefold/import.hpp"

namespace rangefold::advising {

/// Stand-ins for the user's boxes, the same every time, each on up to three dimensions. Half are wide, with
/// corners at two rows. Half are small: about a hundred rows around one, were the keys independent.
[[nodiscard]] std::vector<Box> make_up_boxes(const Sample& sample, Relation relation);

}  // namespace rangefold::advising
