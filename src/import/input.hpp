#pragma once

/// The importer turns tables of any format into rows of an index. Start here.
///
/// Each format has a folder, and is an Input that yields batches of raw cells; Inputs finds them in
/// files, folders and archives. The rest is the same for all formats. A Survey matches columns and gathers
/// evidence, which settles notations and types. A Loader then has a Converter read each cell by those, and an
/// Admission stores, skips or refuses each row.

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "import/batch.hpp"
#include "import/column_note.hpp"
#include "rangefold/error.hpp"
#include "rangefold/import.hpp"

namespace rangefold::import {

/// A column of an input.
struct Field {
  /// Empty if the input gives it none.
  std::string name;
  /// What its cells are with a role, and without one. Text may turn out to hold numbers or times.
  Type type = Type::text;
  Type kept_type = Type::text;
  /// Its Arrow type.
  std::string annotation = {};
  /// It has no filled cell, and so no type.
  bool is_void = false;
  /// It holds lists or the like, as JSON text.
  bool is_nested = false;
  /// Its type cannot be read at all.
  bool is_unreadable = false;
  /// Its times have no zone.
  bool has_local_times = false;
  /// What is known of its cells beforehand.
  ColumnNote note = {};

  /// Its cells are text by their type, and not for want of one.
  [[nodiscard]] bool is_string() const { return type == Type::text && !annotation.empty() && !is_void; }
};

/// A column that an input has from a folder named `name=value`.
struct Constant {
  std::string name;
  std::optional<std::string> value;
  /// The user named the file and not its folder, and so may not mean to have this column.
  bool is_incidental = false;
};

/// What the caller knows about a table in text.
struct DialectHints {
  std::optional<char> separator = {};
  std::optional<bool> header = {};
  bool has_decimal_commas = false;
  /// Names that a header is likely to have.
  std::vector<std::string> names = {};
  /// Columns, from 0, that hold numbers or times if there is no header.
  std::vector<std::size_t> typed_columns = {};
  /// How many lines to wait for. A pipe whose rows are wanted as they come gets less patience.
  std::size_t patience_lines = sample_lines;
  /// Those of `names` that have no role.
  std::vector<std::string> other_names = {};
  std::vector<std::string> missing = {};
  std::uint64_t skip_lines = 0;
  bool drops_extra = false;

  static constexpr std::size_t sample_lines = 200;
};

/// What the inputs of one import share. It outlives them.
struct Context {
  InputOptions options;
  DialectHints hints;
  std::size_t memory_bytes = 0;
  std::filesystem::path spill_folder;
  /// A batch ends when it has this many cells, or bytes of text.
  std::size_t batch_cells = 0;
  std::size_t batch_text_bytes = 0;
  /// Gets the size of each new piece of a file, and 0 during other long work. It may throw.
  std::function<void(std::size_t)> advanced;
};

/// What a reader has learnt about its input so far. The sentences are marked messages.
struct Traits {
  /// Cells have types, and so a cell that is absent is not empty text.
  bool is_typed = false;
  /// Some of its cells are numbers that a program wrote, though it is not typed.
  bool has_literals = false;
  /// It is an index that is being rebuilt.
  bool is_stored = false;
  bool has_header = true;
  /// Its header has no name for its first column.
  bool has_row_names = false;
  /// A later row may bring new columns.
  bool has_open_columns = false;
  /// It was not handed over as a file, so that its caller knows which columns it has and lacks.
  bool is_in_memory = false;
  char separator = ',';
  /// Of the header, or if there is none of the first row.
  std::uint64_t first_row_line = 0;
  /// A later reading would give other cells than this one did.
  bool reads_otherwise_now = false;
  /// What to add to the error, if a role names no column.
  std::string column_hint = {};
  std::vector<std::string> guesses = {};
  std::vector<std::string> warnings = {};
  /// The memory that reading it takes.
  std::size_t held_bytes = 0;
};

class Reader {
 public:
  Reader() = default;
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  virtual ~Reader() = default;

  [[nodiscard]] virtual const std::vector<Field>& fields() const = 0;
  /// Fills an empty batch with 1 to `max_rows` rows, or returns false at the end. The rows before a failure
  /// are handed over first. It may leave out the cells of a field that is false in `is_wanted`.
  [[nodiscard]] virtual bool next(Batch& batch, std::size_t max_rows, const std::vector<bool>& is_wanted) = 0;
  /// Also notes in the input how it is to be read again. It may refuse the input for what it has seen.
  [[nodiscard]] virtual Traits traits() = 0;
};

/// Throws `error` again; if it is about the input, with `place` before its message.
[[noreturn]] inline void rethrow_at(const Error& error, const std::string& place) {
  if (error.code() != ErrorCode::bad_input && error.code() != ErrorCode::io) throw error;
  throw error.within(place + ": ");
}

/// One table, which can be read more than once. Its readers' errors name it.
class Input {
 public:
  enum class Pass : std::uint8_t {
    survey,  ///< It finds out what it can.
    load,    ///< It goes by what a survey found, which may be going on still.
    last,    ///< The same, and no reading follows.
  };

  /// `unit` is what its rows are counted in: "line", "row" or "id".
  Input(std::string name, std::string_view unit) : name_(std::move(name)), unit_(unit) {}
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;
  virtual ~Input() = default;

  [[nodiscard]] virtual std::unique_ptr<Reader> open(Pass pass) = 0;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view unit() const { return unit_; }
  /// "FILE, line N".
  [[nodiscard]] std::string place(std::uint64_t line) const {
    return name_ + ", " + std::string(unit_) + ' ' + std::to_string(static_cast<std::int64_t>(line));
  }

  std::vector<Constant> constants;

 private:
  std::string name_;
  std::string_view unit_;
};

}  // namespace rangefold::import
