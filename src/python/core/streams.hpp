#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "core/bindings.hpp"
#include "rangefold/import.hpp"
#include "rangefold/rows.hpp"

namespace rangefold::python {

struct ReleaseStream {
  void operator()(ArrowArrayStream* stream) const {
    if (stream->release != nullptr) stream->release(stream);
    delete stream;
  }
};
using OwnedStream = std::unique_ptr<ArrowArrayStream, ReleaseStream>;

/// Rows on their way in. The package makes one for a single call, so no two threads share it.
struct Input {
  std::vector<std::filesystem::path> files;
  /// What the stream borrows.
  std::vector<Vector<std::uint8_t>> arrays = {};
  OwnedStream stream = {};

  [[nodiscard]] Data data() const { return {files, stream.get()}; }
};

/// Moves the stream out of an Arrow capsule.
void take_stream_from(nb::handle capsule, ArrowArrayStream* out);

/// Rows on their way out, until a stream takes them.
struct Result {
  std::optional<Rows> rows;
  bool has_distances = false;
};

}  // namespace rangefold::python
