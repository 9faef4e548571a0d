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

constexpr std::string_view save_sheet = "save it as .xlsx or CSV, without a password";
constexpr std::string_view use_python = "load it in Python, and pass the table to rangefold.build";
constexpr std::string_view export_table = "export the table as CSV";
constexpr std::string_view give_table = "give a CSV, JSON Lines, Parquet or .xlsx file";

constexpr std::array signatures = {
    Signature{0, "\xD0\xCF\x11\xE0", "an old or encrypted Excel workbook", save_sheet},
    Signature{0, "FEA1", "a file of Feather's first version", "save it again with Arrow"},
    Signature{0, "PARE\x15", "an encrypted Parquet file", use_python},
    Signature{0, "Obj\x01", "an Avro file", "export the table as Parquet"},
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
    Signature{0, "7z\xBC\xAF", "a 7-Zip archive", "unpack it"},
    Signature{257, "ustar\0"sv, "a tar archive", "unpack it"},
    Signature{257, "ustar  \0"sv, "a tar archive", "unpack it"},
};

/// Tabs, line ends, page breaks, colour codes and the characters that serve as separators occur in text.
bool is_binary_byte(char byte) {
  return byte == 0 || (byte >= 0x02 && byte <= 0x08) || (byte >= 0x0E && byte <= 0x19);
}

}  // namespace

Container container_of(std::string_view head) {
  if (head.starts_with("PK\x03\x04") || head.starts_with("PK\x05\x06")) return Container::zip;
  // After the mark of a Parquet file comes a page's header or the footer; a text may start with the same
  // letters.
  if (head.starts_with("PAR1") && (head.size() == 4 || static_cast<unsigned char>(head[4]) == 0x15 ||
                                   std::ranges::any_of(head.substr(0, 64), is_binary_byte)))
    return Container::parquet;
  if (head.starts_with("ARROW1\0"sv)) return Container::arrow_file;
  return head.starts_with("\xFF\xFF\xFF\xFF") ? Container::arrow_stream : Container::text;
}

void refuse_known_formats(std::string_view head) {
  for (const Signature& signature : signatures) {
    if (head.size() > signature.offset && head.substr(signature.offset).starts_with(signature.bytes)) {
      throw Error(ErrorCode::bad_input, fmt::format("this is {}, which cannot be read as a table; {}",
                                                    signature.what, signature.cure));
    }
  }
}

void refuse_binary(std::string_view head) {
  // Of random bytes, one in 13 is such a byte.
  const auto count = static_cast<std::size_t>(std::ranges::count_if(head, is_binary_byte));
  if (count >= 8 && count * 25 > head.size()) {
    throw Error(
        ErrorCode::bad_input,
        "this is a binary file, not a table in text; if it is text after all, pass " + mention("encoding"));
  }
}

}  // namespace rangefold::import
