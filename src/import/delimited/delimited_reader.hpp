#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "import/delimited/alignment.hpp"
#include "import/lines/line_scanner.hpp"
#include "import/lines/record.hpp"

namespace rangefold::import {

/// The separator of a file that has one column.
inline constexpr char no_separator = '\n';

struct Delimiters {
  /// A space stands for any number of spaces and tabs.
  char separator = ',';
  /// One space after each separator belongs to it.
  bool is_padded = false;
  /// The cells of a usual row; 0 if unknown.
  std::size_t width = 0;
  /// A line that starts with `#` is a comment wherever it stands, and not only above the table.
  bool has_comments = false;
  /// Where spaces separate the cells, how rows with fewer are to be read.
  Alignment alignment = {};
};

/// RFC 4180 and what people write instead. A quote opens a cell only at its start, and only if a quote also
/// closes it at its end; any other quote is text.
class DelimitedReader : public RecordReader {
 public:
  DelimitedReader(Buffer& buffer, Delimiters delimiters, std::uint64_t first_line = 1)
      : buffer_(buffer), lines_(buffer, first_line), delimiters_(std::move(delimiters)) {}

  bool next(Record& record) override;
  [[nodiscard]] std::uint64_t line() const override { return lines_.line(); }
  /// What lies above the rows has been read, so that comments are passed over and gaps are placed from here
  /// on.
  void begin_rows() { is_among_rows_ = true; }
  /// Where spaces separate the cells, where those of the last record stand in their line.
  [[nodiscard]] const LinePlaces& places() const { return places_; }
  /// The comments that were passed over among the rows.
  [[nodiscard]] std::uint64_t comments() const { return comments_; }
  [[nodiscard]] std::uint64_t first_comment_line() const { return first_comment_line_; }
  /// Of a cell of the last record, but not its first.
  [[nodiscard]] static bool was_quoted(std::string_view cell) { return *(cell.data() - 1) == '"'; }

  /// Whether text that starts with `#` is a spreadsheet's `#N/A` or a colour, and so no comment.
  [[nodiscard]] static bool is_cell_with_hash(std::string_view text);

 private:
  /// A cell as it lies in the buffer.
  struct Extent {
    std::size_t begin = 0;
    std::size_t end = 0;
    /// The byte that stands before each quote within it; 0 if there is nothing to undo.
    char escape = 0;
  };

  bool read_plain_row(Record& record);
  void read_any_row(Record& record);
  void measure_places();

  // These take the offset at which a cell starts, add its extent, and return that of the byte that ends it.
  std::size_t read_cell(std::size_t offset);
  std::optional<std::size_t> read_quoted_cell(std::size_t offset);

  std::optional<Extent> find_closing_quote(std::size_t begin, char escape);
  std::optional<std::size_t> find_cell_end_after(const Extent& quoted);
  [[nodiscard]] bool looks_like_rows(std::string_view text, std::size_t line_ends) const;
  void refuse_open_quote(std::size_t offset, const std::optional<Extent>& reach) const;
  std::size_t skip_blanks(std::size_t offset);
  void add(std::size_t begin, std::size_t end, char escape = 0);
  std::string_view text_of(Extent extent);

  Buffer& buffer_;
  LineScanner lines_;
  Delimiters delimiters_;
  bool is_among_rows_ = false;
  /// Every filled line so far has started with `#`; and the current one is such a line.
  bool is_among_comments_ = true;
  std::uint64_t comments_ = 0;
  std::uint64_t first_comment_line_ = 0;
  LinePlaces places_;
  std::vector<Extent> extents_;
  std::size_t inner_line_ends_ = 0;
};

}  // namespace rangefold::import
