#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "import/json/json_object.hpp"
#include "import/lines/line_scanner.hpp"
#include "import/lines/record.hpp"

namespace rangefold::import {

/// JSON objects as rows: one a line, or all in one array. Each name is a column, from where it first occurs.
class JsonReader : public RecordReader {
 public:
  /// It adds to `names`, which must outlive it.
  JsonReader(Buffer& buffer, bool is_array, std::vector<std::string>& names, std::uint64_t first_line = 1);

  bool next(Record& record) override;
  [[nodiscard]] std::uint64_t line() const override { return lines_.line(); }

 private:
  std::optional<std::span<char>> next_line();
  std::optional<std::span<char>> next_element();
  std::size_t column_of(std::string_view name, std::size_t likely_column);

  Buffer& buffer_;
  LineScanner lines_;
  bool is_array_;
  bool is_array_open_ = false;
  std::vector<std::string>& names_;
  std::map<std::string, std::size_t, std::less<>> columns_;
  std::vector<JsonMember> members_;
};

/// Whether JSON that starts so is GeoJSON, whose shapes are no columns.
[[nodiscard]] bool is_geojson(std::string_view start);
inline constexpr std::string_view geojson_cure =
    "convert it to a table first, such as with `ogr2ogr -f CSV -lco GEOMETRY=AS_XY`";

/// A line that starts with `#` or `//`, or is the fence of a block of code.
[[nodiscard]] bool is_json_comment(std::string_view line);

}  // namespace rangefold::import
