#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <string>

#include "rangefold/error.hpp"
#include "rangefold/import.hpp"
#include "tests/fuzz/fuzzing.hpp"

/// Both readings of a file, up to the rows that an index would get. The first byte picks roles and options.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace rangefold;
  using testing::require;
  static const std::array<Roles, 8> roles = {Roles{.keys = {"1"}},
                                             Roles{.keys = {"x,lat=y"}, .values = {"3"}},
                                             Roles{.boxes = {"b=1..2"}, .wrap = {"b"}},
                                             Roles{.keys = {"2:float"}, .id = "1"},
                                             Roles{},
                                             Roles{.keys = {"1:unix,2:text"}},
                                             Roles{.keys = {"1:time"}, .values = {"2"}},
                                             Roles{.keys = {"1"}, .keep_missing = true}};
  static const int descriptor = memfd_create("input", 0);
  if (size == 0) return 0;
  require(ftruncate(descriptor, 0) == 0 && pwrite(descriptor, data + 1, size - 1, 0) >= 0,
          "the file is written");

  InputOptions input{.skip_bad = (data[0] & 8) != 0, .drop_extra = (data[0] & 16) != 0};
  if ((data[0] & 32) != 0) input.date_order = DateOrder::year_first;
  if ((data[0] & 64) != 0) input.zone = "Europe/Berlin";
  if ((data[0] & 128) != 0) input.missing = {"-99"};
  try {
    const Sample sample =
        sample_files({"/dev/fd/" + std::to_string(descriptor)}, roles[data[0] % 8], size, input);
    for (std::size_t row = 0; row < sample.size(); ++row) {
      for (const std::size_t key : sample.schema.keys()) {
        const Cell& cell = sample.row(row)[key];
        if (sample.schema.keeps_missing() || sample.schema.columns()[key].type == Type::text) continue;
        require(!to_text(cell).empty() && !to_text(cell).ends_with("nan"), "a key is neither blank nor NaN");
      }
    }
    for (const std::string& warning : sample.report.warnings)
      require(printable(warning) == warning, "a warning is printable");
  } catch (const Error& error) {
    require(error.code() == ErrorCode::bad_input || error.code() == ErrorCode::invalid_argument,
            "only the file or the roles are at fault");
    require(printable(error.what()) == error.what(), "a message is printable");
  }
  return 0;
}
