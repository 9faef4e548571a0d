#pragma once

#include <functional>

#include "arrow/abi.hpp"
#include "arrow/batches.hpp"

namespace rangefold::arrow {

/// Makes `out` a stream that owns the batches. It and its arrays may be used and released on any thread, and
/// after the index is closed. `before_batch` may throw, to end the stream with an error.
void export_stream(Batches batches, std::function<void()> before_batch, ArrowArrayStream& out);

}  // namespace rangefold::arrow
