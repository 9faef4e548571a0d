#include "import/bytes/signatures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "rangefold/error.hpp"

namespace rangefold::import {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::size_t offset;
  std::string_view bytes;
  std::string_view what;
  std::string_view cure;
};

constexpr std::string_view save_sheet = "save the sheet as CSV";
constexpr std::string_view use_python =
    "load it with the Python package (rangefold.build), or export it as CSV";
constexpr std::string_view export_table = "export the table as CSV";
constexpr std::string_view give_table = "give a CSV or JSON Lines file";

constexpr std::array signatures = {
    Signature{0, "PK\x03\x04", "a workbook or a zip archive", "save the sheet as CSV, or unpack the archive"},
    Signature{0, "\xD0\xCF\x11\xE0", "an Excel workbook", save_sheet},
    Signature{0, "PAR1\x15", "a Parquet file", use_python},
    Signature{0, "ARROW1\0"sv, "an Arrow file", use_python},
    Signature{0, "\x93NUMPY", "a NumPy array", use_python},
    Signature{0, "\x89HDF", "an HDF5 or netCDF file", export_table},
    Signature{0, "SQLite format 3\0"sv, "an SQLite database", export_table},
    Signature{0, "\0\0\x27\x0A"sv, "a shapefile", export_table},
    Signature{0, "<?xml", "XML", export_table},
    Signature{0, "<!DOCTYPE", "a web page", give_table},
    Signature{0, "<!doctype", "a web page", give_table},
    Signature{0, "%PDF-", "a PDF document", give_table},
    Signature{0, "\x89PNG", "a picture", give_table},
    Signature{0, "\xFF\xD8\xFF", "a picture", give_table},
    Signature{4, "1AY&SY", "compressed with bzip2", "pipe it in through bzcat"},
    Signature{0, "\xFD\x37zXZ", "compressed with xz", "pipe it in through xzcat"},
    Signature{0, "7z\xBC\xAF", "a 7-Zip archive", "unpack it"},
    Signature{257, "ustar\0"sv, "a tar archive", "unpack it"},
    Signature{257, "ustar  \0"sv, "a tar archive", "unpack it"},
};

/// Tabs, line ends, page breaks, colour codes and the characters that serve as separators occur in text.
bool is_binary_byte(char byte) {
  return byte == 0 || (byte >= 0x02 && byte <= 0x08) || (byte >= 0x0E && byte <= 0x19);
}

}  // namespace

void refuse_known_formats(std::string_view head) {
  for (const Signature& signature : signatures) {
    if (head.size() > signature.offset && head.substr(signature.offset).starts_with(signature.bytes)) {
      throw Error(ErrorCode::bad_input,
                  fmt::format("this is {}, not a table in text; {}", signature.what, signature.cure));
    }
  }
}

void refuse_binary(std::string_view head) {
  // Of random bytes, one in 13 is such a byte.
  const auto count = static_cast<std::size_t>(std::ranges::count_if(head, is_binary_byte));
  if (count >= 8 && count * 25 > head.size()) {
    throw Error(ErrorCode::bad_input,
                "this is a binary file, not a table in text; if it is text after all, pass --encoding");
  }
}

}  // namespace rangefold::import
