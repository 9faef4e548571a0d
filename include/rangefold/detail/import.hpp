#pragma once

/// What the command and the Python package need of the importer beyond import.hpp. No part of the API.

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rangefold/import.hpp"

namespace rangefold::detail {

/// One ASCII character, `\t`, or "comma", "semicolon", "tab", "pipe" or "space".
[[nodiscard]] char separator_named(std::string_view name);
/// ".", ",", "point" or "comma".
[[nodiscard]] char decimal_named(std::string_view name);
/// "dmy" or "mdy".
[[nodiscard]] DateOrder date_order_named(std::string_view name);

/// Gives the columns of `schema` the roles that those of the same names have in `model`.
void copy_roles(const Schema& model, Schema& schema);

/// The layout that Index::rebuild would choose for this new schema, for a caller who changes part of it.
[[nodiscard]] Layout layout_for(const Snapshot& snapshot, const Schema& schema);

/// insert_from_files, into an open transaction of `index` that it does not commit. A failure may leave some
/// of the rows in it.
ImportReport insert_within(const Index& index, Transaction& transaction,
                           const std::vector<std::filesystem::path>& files, const InputOptions& input,
                           bool replace, const Resources& resources);

/// The lines of a file of conditions or ids, in UTF-8, whatever its encoding, line ends and compression.
class LineReader {
 public:
  /// `progress` is called while a pipe or terminal has nothing to read, and can cancel the wait.
  explicit LineReader(const std::filesystem::path& file, const std::string& encoding = {},
                      const ProgressCallback& progress = {});
  LineReader(LineReader&&) noexcept;
  LineReader& operator=(LineReader&&) noexcept;
  ~LineReader();

  /// The next line without its surrounding spaces, valid until the next call; nothing at the end. Blank lines
  /// and lines that start with `#` are passed over.
  [[nodiscard]] std::optional<std::string_view> next();
  /// The next line as an id. A column name on the first line is passed over, and so are quotes.
  [[nodiscard]] std::optional<RowId> next_id();
  /// "FILE, line N" of the line that was read last, for messages.
  [[nodiscard]] std::string place() const { return place(line_number()); }
  [[nodiscard]] std::uint64_t line_number() const;
  /// The same for an earlier line. Safe while another thread reads on.
  [[nodiscard]] std::string place(std::uint64_t line_number) const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace rangefold::detail
