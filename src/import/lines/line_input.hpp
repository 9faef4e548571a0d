#pragma once

#include <memory>

#include "import/bytes/input_file.hpp"
#include "import/input.hpp"

namespace rangefold::import {

/// Delimited text or JSON. The file must outlive it.
[[nodiscard]] std::unique_ptr<Input> line_input(InputFile& file, const Context& context);

}  // namespace rangefold::import
