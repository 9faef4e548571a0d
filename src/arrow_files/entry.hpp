#pragma once

/// The one function of the module that reads Parquet and Arrow IPC files through Apache Arrow's library.
/// Nothing but C's types crosses it. Start here; module.cpp is the module, which is loaded on first use.

#include <cstddef>

#include "rangefold/arrow.hpp"

namespace rangefold::arrow_files {

inline constexpr const char* module_name = "librangefold_arrow_files.so";
/// Its number changes with Request.
inline constexpr const char* entry_name = "rangefold_open_arrow_file_1";

/// An ArrowFile.
struct Request {
  const char* path;
  ArrowFile::Format format;
  bool has_int96_nanoseconds;
  const int* columns;
  std::size_t column_count;
  std::size_t batch_bytes;
  std::size_t memory_bytes;
};

/// Always makes a stream. If the file cannot be opened, asking for its schema fails. ENOMEM says that reading
/// needs more than the request's memory.
using Entry = void (*)(const Request* request, ArrowArrayStream* out);

}  // namespace rangefold::arrow_files
