#include <cmath>
#include <string>

#include "cells/number.hpp"
#include "import/evidence.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"
#include "tests/fuzz/fuzzing.hpp"

namespace {

using namespace rangefold;
using testing::require;

void compare_quick_and_careful_readings(std::string_view cell, cells::Notation notation) {
  const std::optional<cells::Number> number = cells::read_number(cell, notation);
  const cells::Reading<double> floating = cells::read_float(cell, notation);
  const cells::Reading<std::int64_t> integer = cells::read_integer(cell, notation);
  require(number.has_value() == (floating.fault != cells::NumberFault::not_a_number),
          "floats have one grammar");
  require(number.has_value() == (integer.fault != cells::NumberFault::not_a_number),
          "integers have that grammar");
  if (!number) return;
  require(import::is_number_or_time(cell) && !cells::is_missing(cell), "the survey sees a number");
  if (floating.fault == cells::NumberFault::none) {
    require(floating.value == number->nearest, "both readings give one double");
    require(cells::parse_float(to_text(floating.value)) == floating.value, "a float reads back");
  }
  if (integer.fault == cells::NumberFault::none) {
    require(static_cast<double>(integer.value) == number->nearest, "an integer is nearest to its double");
  }
}

void compare_with_the_c_library(const std::string& cell) {
  const std::optional<cells::Number> number = cells::read_number(cell, cells::Notation::plain);
  char* end = nullptr;
  const long double expected = std::strtold(cell.c_str(), &end);
  if (!number || end != cell.data() + cell.size()) return;
  require(number->nearest == std::strtod(cell.c_str(), nullptr), "strtod agrees");
  const long double bound = parse_bound(cell, Type::integer).number();
  if (std::abs(expected) < 0x1p62L && expected != std::floor(expected)) {
    require(std::floor(bound) == std::floor(expected) && bound != std::floor(bound),
            "a bound keeps its neighbours");
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view cell = testing::as_text(data, size);
  for (const cells::Notation notation :
       {cells::Notation::plain, cells::Notation::point, cells::Notation::comma}) {
    compare_quick_and_careful_readings(cell, notation);
  }
  compare_with_the_c_library(std::string(cell));
  if (const std::optional<cells::Notation> shown = import::notation_shown_by(cell)) {
    require(cells::read_number(cell, *shown).has_value(), "a number has the notation that it shows");
  }
  try {
    require(parse_size(cell) < std::uint64_t{1} << 63, "a size is in range");
  } catch (const Error& error) {
    require(printable(error.what()) == error.what(), "a message is printable");
  }
  return 0;
}
