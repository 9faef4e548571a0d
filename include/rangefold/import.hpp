#pragma once

/// Tables as people have them: CSV in any common dialect, JSON Lines, workbooks, Parquet and Arrow; packed or
/// not; in files, folders or memory. docs/input.md says what is detected, and how. Wherever a path is taken,
/// `-` is standard input.
///
/// A role or option that makes no sense, or names no column, is ErrorCode::invalid_argument. A file that
/// cannot be read is not_found, permission_denied, io or bad_input.
///
/// Arguments are borrowed for the length of a call, and callbacks run on the calling thread.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rangefold/arrow.hpp"
#include "rangefold/index.hpp"
#include "rangefold/message.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

/// What rows are read from: files and folders, or else an Arrow stream.
struct Data {
  std::vector<std::filesystem::path> files = {};
  /// It is read once. The caller releases it afterwards, unless its `release` has been set to null.
  ArrowArrayStream* stream = nullptr;
};

/// What is unset is detected.
struct InputOptions {
  /// Any name that iconv knows.
  std::string encoding = {};
  /// A space stands for any number of spaces and tabs.
  std::optional<char> separator = {};
  /// '.' or ','.
  std::optional<char> decimal = {};
  std::optional<bool> header = {};
  std::optional<DateOrder> date_order = {};
  /// A row with a blank key is an error, instead of being skipped.
  bool strict = false;
  /// A row that cannot be read or stored is skipped, instead of being an error.
  bool skip_bad = false;
  /// Cells beyond the header, and columns that the index lacks, are dropped instead of being an error.
  bool drop_extra = false;
  /// Lines to drop from the start of each text file, and rows from the top of a sheet.
  std::uint64_t skip_lines = 0;
  /// Further spellings of a missing cell, such as `MM` or `-9999`.
  std::vector<std::string> missing = {};
  /// The zone of times that name none. Empty: UTC.
  std::string zone = {};
  /// The sheet of a workbook. Empty: the first that holds a table.
  std::string sheet = {};
  /// For a program that has an Arrow library of its own. Unset: rangefold loads its module for such files.
  ArrowFileOpener open_arrow_file = {};
};

/// One ASCII character, `\t`, or "comma", "semicolon", "tab", "pipe" or "space".
[[nodiscard]] char separator_named(std::string_view name);
/// ".", ",", "point" or "comma".
[[nodiscard]] char decimal_named(std::string_view name);
/// "dmy", "mdy" or "ymd".
[[nodiscard]] DateOrder date_order_named(std::string_view name);

/// The roles of columns, as users spell them. Each string is one item, or several with commas between.
/// COLUMN is a header name or a number from 1; TYPE is int, float, time, text, unix, unix_ms or unix_us.
/// With neither keys nor boxes, a build chooses the keys from the data, and the values unless they are given.
struct Roles {
  std::vector<std::string> keys = {};    ///< `[NAME=]COLUMN[:TYPE]`
  std::vector<std::string> values = {};  ///< `[NAME=]COLUMN[:TYPE]`
  std::string id = {};                   ///< `[NAME=]COLUMN[:TYPE]`
  std::vector<std::string> boxes = {};   ///< `NAME=COLUMN..COLUMN[:TYPE]`
  std::vector<std::string> wrap = {};    ///< `NAME[=START..END]`
  /// The names of the columns without a role that a new index keeps. Unset: all.
  std::optional<std::vector<std::string>> others = {};
  /// A row whose number or time key is blank is kept, with that key missing: also by later inserts.
  bool keep_missing = false;
};

struct Warning {
  Message message;
  /// It is about a choice that was made, and not about rows or cells that were left out.
  bool is_notice = false;
};

/// Its sentences are ready to print: users' text in them is shortened and safe for a terminal.
struct ImportReport {
  std::uint64_t rows_kept = 0;
  std::uint64_t rows_skipped = 0;
  /// One for each kind of skipped row or dropped cell, with their number and first lines.
  std::vector<std::string> warnings;
  /// What was detected and is not the plain case, such as "semicolons between cells" or "day-first dates".
  std::vector<std::string> guesses;
  /// Of all commits together.
  WriteCost cost;
  /// `warnings` again, for a front end that spells options its own way.
  std::vector<Warning> warning_messages;
  /// If the roles were chosen from the data: those that would give the same.
  std::optional<Roles> chosen_roles;
};

/// Creates an index whose columns are those of the first file, in its order, and then those that only later
/// files have. Nothing appears at the path unless all of the input was read.
ImportReport build_from(const std::filesystem::path& path, const Data& data, const Roles& roles,
                        const InputOptions& input = {}, const BuildOptions& options = {});
inline ImportReport build_from_files(const std::filesystem::path& path,
                                     const std::vector<std::filesystem::path>& files, const Roles& roles,
                                     const InputOptions& input = {}, const BuildOptions& options = {}) {
  return build_from(path, {files}, roles, input, options);
}

struct InsertOptions {
  /// A row takes the place of any with the same id. An index without an id column needs `_id` in the files.
  bool replace = false;
  /// Commits after this many kept rows, and holds the write lock only while it writes them; a failure keeps
  /// the earlier commits. 0: one transaction.
  std::uint64_t commit_every = 0;
  /// Called after each durable commit, with the number of rows committed so far.
  std::function<void(std::uint64_t)> committed = {};
  Resources resources = {};
  /// An open transaction of the index, which gets the rows and is not committed. A failure may leave some of
  /// them in it.
  Transaction* transaction = nullptr;
};

/// Columns are matched by name, or by position in a file without a header.
ImportReport insert_from(const Index& index, const Data& data, const InputOptions& input = {},
                         const InsertOptions& options = {});
inline ImportReport insert_from_files(const Index& index, const std::vector<std::filesystem::path>& files,
                                      const InputOptions& input = {}, const InsertOptions& options = {}) {
  return insert_from(index, {files}, input, options);
}

/// Rows drawn uniformly from files, the same ones on every run.
struct Sample {
  /// What build_from would make, less the columns that have no role.
  Schema schema;
  /// Row after row, each with a cell for every column of `schema`.
  std::vector<Cell> cells;
  /// Of the whole input.
  ImportReport report;
  /// For each row, its line in its file; in a stream, its position from 0.
  std::vector<std::uint64_t> lines = {};
  /// What text cells point into. Copies share it.
  std::shared_ptr<const void> texts = {};

  [[nodiscard]] std::size_t size() const { return cells.size() / schema.columns().size(); }
  [[nodiscard]] std::span<const Cell> row(std::size_t number) const {
    return std::span(cells).subspan(number * schema.columns().size(), schema.columns().size());
  }
};

/// Reads all of the input, and keeps at most `max_rows` rows, in input order.
[[nodiscard]] Sample sample_from(const Data& data, const Roles& roles, std::size_t max_rows,
                                 const InputOptions& input = {}, const Resources& resources = {});
[[nodiscard]] inline Sample sample_files(const std::vector<std::filesystem::path>& files, const Roles& roles,
                                         std::size_t max_rows, const InputOptions& input = {},
                                         const Resources& resources = {}) {
  return sample_from({files}, roles, max_rows, input, resources);
}

/// Index::rebuild with other roles, as schema_with_roles gives them, and with parts of the layout changed.
/// Stored text is read as the build would have read it. A row that can no longer be stored is an error, also
/// for a blank key, unless `input.skip_bad` drops it.
ImportReport rebuild_with(const Index& index, const Roles& roles, const InputOptions& input = {},
                          const LayoutChanges& layout = {}, const Resources& resources = {});

/// The snapshot's schema with other roles, names or types, for RebuildOptions::schema. A role that is left
/// empty stays as it is, and the item `none` clears it. A text column that gets a role but no type is typed
/// from its rows.
[[nodiscard]] Schema schema_with_roles(const Snapshot& snapshot, const Roles& roles);
/// The same with no rows to go by: such a text column becomes a float one.
[[nodiscard]] Schema schema_with_roles(const Schema& schema, const Roles& roles);

}  // namespace rangefold
