#include "cells/number.hpp"
#include "cells/time.hpp"
#include "import/evidence.hpp"
#include "rangefold/text.hpp"
#include "tests/fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace rangefold;
  using testing::require;
  const std::string_view cell = testing::as_text(data, size);
  for (const DateOrder order : {DateOrder::day_first, DateOrder::month_first}) {
    const std::optional<cells::Moment> moment = cells::read_time(cell, order);
    if (!moment) continue;
    require(import::is_number_or_time(cell) && !cells::is_missing(cell), "the survey sees a time");
    require(cells::read_unambiguous_time(to_text(moment->time)).value().time == moment->time,
            "a time reads back");
    require(moment->period == cells::Period::instant || to_text(moment->time).ends_with("T00:00:00Z"),
            "a bare date is a midnight");
    if (moment->needs_order || moment->has_short_year) continue;
    require(cells::read_unambiguous_time(cell).value().time == moment->time,
            "the order matters only where it is said to");
    require(parse_bound(cell, Type::time, DayEnd::last).number() >= Bound(moment->time).number(),
            "a day does not end before it starts");
  }
  if (cells::read_time(cell, DateOrder::year_first)) {
    require(import::is_number_or_time(cell), "the survey sees a time with its year first");
  }
  if (cells::read_unix_time(cell, cells::Notation::point, 1'000'000))
    require(cells::read_number(cell, cells::Notation::point).has_value(), "a Unix time is a number");
  return 0;
}
