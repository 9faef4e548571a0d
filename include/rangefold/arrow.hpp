#pragma once

/// Rows as Arrow streams, through Arrow's C interface, which needs no Arrow library. import.hpp takes them
/// in.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "rangefold/arrow_abi.h"
#include "rangefold/rows.hpp"

namespace rangefold {

struct ArrowOutput {
  /// As the index keeps the columns, which every cell fits, and not as they came in.
  bool as_stored = false;
  /// Text and bytes all have 64-bit offsets, and no dictionary.
  bool is_flat = false;
  /// Adds the column `_distance`, for rows from Snapshot::nearest.
  bool has_distances = false;
  /// May throw, to end the stream with an error.
  std::function<void()> before_batch = {};
};

struct ArrowField {
  std::string name;
  /// Arrow's format string; of a dictionary, that of its entries.
  std::string format;
  /// Of a cell or an offset in an array's second buffer; 0 for a boolean's bit.
  std::size_t width_bytes = 0;
};

/// The fields that export_rows would give.
[[nodiscard]] std::vector<ArrowField> arrow_fields(const Rows& rows, const ArrowOutput& output = {});

/// Makes `out` a stream that owns the rows. It and its arrays may be used and released on any thread, and
/// after the index is closed.
void export_rows(Rows rows, ArrowArrayStream* out, const ArrowOutput& output = {});
/// Throws the Error that ended a stream from export_rows, if one did.
void rethrow_failure(const ArrowArrayStream& exported);

/// A file that only Apache Arrow's own library reads, and how to read it.
struct ArrowFile {
  enum class Format : std::uint8_t { parquet, ipc_file, ipc_stream };

  std::filesystem::path path;
  Format format = Format::parquet;
  /// Parquet's INT96 times come as nanoseconds, which may wrap, or else as microseconds, which may be cut.
  bool has_int96_nanoseconds = false;
  /// Of Parquet: the positions of the only columns to read, ascending. Empty: all.
  std::vector<int> columns = {};
  /// A good size for a batch, and the most that reading may hold.
  std::size_t batch_bytes = 0;
  std::size_t memory_bytes = 0;
};

/// Makes its second argument a stream of the file's rows, which are valid as Arrow defines it, or throws.
using ArrowFileOpener = std::function<void(const ArrowFile&, ArrowArrayStream*)>;

}  // namespace rangefold
