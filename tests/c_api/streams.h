#pragma once

#include <rangefold/rangefold.h>

enum { batch_rows = 1000 };

/// The rows x = `next` up to `end`, with w = 2x, in two int64 columns.
struct Numbers {
  int64_t next;
  int64_t end;
  /// The stream then ends with an error.
  int fails;
  int times_released;
};

/// It borrows `numbers`.
struct ArrowArrayStream stream_of(struct Numbers* numbers);

struct Totals {
  int64_t rows;
  int64_t columns;
  int64_t sum;
};

/// Reads and releases the stream, and adds up one of its columns, which must be of int64.
struct Totals totals_of(struct ArrowArrayStream* stream, const char* column);
