#ifndef RANGEFOLD_RANGEFOLD_H
#define RANGEFOLD_RANGEFOLD_H

/// rangefold for C99, and for any language that can call it. docs/c-api.md lists the options.
///
/// - A function that returns `int` returns 0 or a failure's code, and rangefold_error() has the message.
///   A failure leaves its outputs zero or NULL.
/// - Strings are UTF-8, except for paths, and are borrowed for the length of the call.
/// - NULL is an error, except for `options` and `report`, and where a function says so.
/// - `conditions` is a line of a batch file, such as "lat=32..42 mag>4", or "*" for every row.
/// - `options` is a list of "name=value" that ends with NULL.
/// - Rows are Arrow C streams. rangefold releases a stream that it is given, also when it fails. The caller
///   releases one that it gets, which may outlive the index.

#include <stddef.h>
#include <stdint.h>

#include "arrow_abi.h"

#ifdef __cplusplus
extern "C" {
#endif

// NOLINTBEGIN(modernize-use-using, readability-identifier-naming): this is C.

/// Later versions may add codes.
enum {
  RANGEFOLD_OK = 0,
  RANGEFOLD_INVALID_ARGUMENT = 1,  ///< A NULL, an unknown column or option, a bad condition.
  RANGEFOLD_BAD_INPUT = 2,         ///< A row or file that cannot be read or stored.
  RANGEFOLD_DUPLICATE_ID = 3,
  RANGEFOLD_NOT_FOUND = 4,
  RANGEFOLD_ALREADY_EXISTS = 5,
  RANGEFOLD_PERMISSION_DENIED = 6,
  RANGEFOLD_IO = 7,
  RANGEFOLD_COMMIT_UNKNOWN = 8,  ///< A commit's last sync failed: it is stored whole or not at all.
  RANGEFOLD_DAMAGED = 9,
  RANGEFOLD_NEWER_FORMAT = 10,
  RANGEFOLD_OUT_OF_MEMORY = 11,
  RANGEFOLD_CANCELLED = 12,
  RANGEFOLD_MISUSE = 13,   ///< An ended transaction, or a snapshot from before a fork.
  RANGEFOLD_INTERNAL = 14  ///< A fault of rangefold's, or an exception from a stream's callback.
};

/// An open index, or a snapshot of one. Many threads may use it at once.
typedef struct rangefold_index rangefold_index;
/// Holds the index's one write lock. It may move between threads, but serves one at a time.
typedef struct rangefold_transaction rangefold_transaction;

/// One value over the matching rows that have it.
typedef struct rangefold_summary {
  uint64_t rows;   ///< All that match.
  uint64_t count;  ///< Those that have the value. If none has, `min`, `max` and `mean` are NaN.
  double sum;
  double min;
  double max;
  double mean;
  /// 1 for an integer value, whose figures are rounded above and exact below.
  int64_t is_integer;
  int64_t integer_min;
  int64_t integer_max;
  /// The sum is `integer_sum_high` * 2^64 + `integer_sum_low`.
  int64_t integer_sum_high;
  uint64_t integer_sum_low;
} rangefold_summary;

/// What a build or an insert did with its input.
typedef struct rangefold_report {
  uint64_t rows_kept;
  uint64_t rows_skipped;
  /// A line for each kind of skipped row or dropped cell, or "". Valid until this thread's next report.
  const char* warnings;
} rangefold_report;

// NOLINTEND(modernize-use-using, readability-identifier-naming)

/// Such as "0.2.0".
const char* rangefold_version(void);
/// The message of this thread's last failure, or "". Valid until its next failure.
const char* rangefold_error(void);

/// Creates an index. Nothing appears at the path unless it succeeds.
int rangefold_build(const char* path, struct ArrowArrayStream* rows, const char* const* options,
                    rangefold_report* report);
/// The same from a list of files and folders that ends with NULL.
int rangefold_build_from_files(const char* path, const char* const* files, const char* const* options,
                               rangefold_report* report);

/// Each question to the handle is answered from the newest commit.
int rangefold_open(const char* path, rangefold_index** index);
int rangefold_open_with(const char* path, const char* const* options, rangefold_index** index);
/// A further handle, which answers from the commit that `index` sees now and cannot write. It starts with the
/// options of `index`.
int rangefold_snapshot(const rangefold_index* index, const char* const* options, rangefold_index** snapshot);
/// Takes NULL. Snapshots, streams and transactions that came from the handle go on.
void rangefold_close(rangefold_index* index);

int rangefold_count(const rangefold_index* index, const char* conditions, uint64_t* count);
/// Counts `size` boxes in one commit, faster than one at a time. The arrays may be NULL if `size` is 0.
int rangefold_count_many(const rangefold_index* index, const char* const* conditions, size_t size,
                         uint64_t* counts);
int rangefold_stats(const rangefold_index* index, const char* conditions, const char* value,
                    rangefold_summary* summary);
/// A row for each group. `by` is a list of "KEY" or "KEY:STEP" that ends with NULL.
int rangefold_group(const rangefold_index* index, const char* conditions, const char* const* by,
                    const char* const* options, struct ArrowArrayStream* groups);
/// The matching rows, in no set order.
int rangefold_query(const rangefold_index* index, const char* conditions, const char* const* options,
                    struct ArrowArrayStream* rows);
/// The row with this id, or no row. An integer id is given as its digits.
int rangefold_fetch(const rangefold_index* index, const char* id, const char* const* options,
                    struct ArrowArrayStream* rows);
/// Verifies the whole index, and returns RANGEFOLD_DAMAGED at the first fault.
int rangefold_check(const rangefold_index* index, const char* const* options);

/// Waits for any other writer. Either rangefold_commit() or rangefold_rollback() must follow, once.
int rangefold_begin(const rangefold_index* index, const char* const* options,
                    rangefold_transaction** transaction);
/// Columns are matched by name. After a failure, the transaction can commit nothing.
int rangefold_insert(rangefold_transaction* transaction, struct ArrowArrayStream* rows,
                     const char* const* options, rangefold_report* report);
int rangefold_insert_from_files(rangefold_transaction* transaction, const char* const* files,
                                const char* const* options, rangefold_report* report);
int rangefold_delete(rangefold_transaction* transaction, const char* conditions, uint64_t* deleted);
/// Unknown ids are skipped. `ids` may be NULL if `size` is 0.
int rangefold_delete_ids(rangefold_transaction* transaction, const char* const* ids, size_t size,
                         uint64_t* deleted);
/// Durable on return. It frees the transaction, also when it fails.
int rangefold_commit(rangefold_transaction* transaction);
/// Drops the changes, and frees the transaction. Takes NULL.
void rangefold_rollback(rangefold_transaction* transaction);
/// Large merges follow a commit on threads of the handle, and closing it gives them up. This finishes them.
int rangefold_merge(const rangefold_index* index, const char* const* options);

#ifdef __cplusplus
}
#endif

#endif
