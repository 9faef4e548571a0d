#pragma once

#include <memory>

#include "import/bytes/unpacking.hpp"
#include "import/input.hpp"
#include "rangefold/arrow.hpp"

namespace rangefold::import {

/// Takes the stream over. Only what a survey has read of it can be read again.
[[nodiscard]] std::unique_ptr<Input> arrow_stream_input(ArrowArrayStream& stream, const Context& context);

/// Parquet or Arrow IPC. The file must outlive it.
[[nodiscard]] std::unique_ptr<Input> arrow_file_input(InputFile& file, ArrowFile::Format format,
                                                      const Allowance& allowance, const Context& context);

}  // namespace rangefold::import
