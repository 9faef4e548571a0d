#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <string>

#include "rangefold/error.hpp"
#include "rangefold/import.hpp"
#include "tests/fuzz/fuzzing.hpp"
#include "tests/import/archives.hpp"

namespace {

using namespace rangefold;
using testing::require;

/// Between form feeds: a sheet's rows, shared texts, a number format, and the workbook's properties.
testing::Files parts_of(std::string_view bytes) {
  std::array<std::string, 4> pieces;
  for (std::string& piece : pieces) {
    piece = bytes.substr(0, bytes.find('\f'));
    bytes.remove_prefix(std::min(bytes.size(), piece.size() + 1));
  }
  testing::Files files = testing::WorkbookParts{{{"Sheet", pieces[0]}}, pieces[1], pieces[3]}.files();
  std::string& styles = files.back().second;
  styles.replace(styles.find("00000"), 5, pieces[2]);
  return files;
}

}  // namespace

/// The archive around the parts is sound, so that changed bytes reach the readers of the XML.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const int descriptor = memfd_create("input", 0);
  const std::string book = testing::archived(parts_of(testing::as_text(data, size)), [](archive* writer) {
    archive_write_set_format_zip(writer);
    archive_write_zip_set_compression_store(writer);
  });
  require(ftruncate(descriptor, 0) == 0 && pwrite(descriptor, book.data(), book.size(), 0) >= 0,
          "the file is written");
  try {
    const Sample sample = sample_files({"/dev/fd/" + std::to_string(descriptor)}, {}, size);
    for (const std::string& warning : sample.report.warnings)
      require(printable(warning) == warning, "a warning is printable");
  } catch (const Error& error) {
    require(error.code() == ErrorCode::bad_input || error.code() == ErrorCode::invalid_argument,
            "only the file is at fault");
    require(printable(error.what()) == error.what(), "a message is printable");
  }
  return 0;
}
