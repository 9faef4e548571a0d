#include "rangefold/text.hpp"
#include "tests/fuzz/fuzzing.hpp"
#include "text/evidence.hpp"
#include "text/time.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace rangefold;
  using testing::require;
  const std::string_view cell = testing::as_text(data, size);
  for (const DateOrder order : {DateOrder::day_first, DateOrder::month_first}) {
    const std::optional<text::Moment> moment = text::read_time(cell, order);
    if (!moment) continue;
    require(text::is_number_or_time(cell) && !text::is_missing(cell), "the survey sees a time");
    require(text::parse_iso_time(to_text(moment->time)) == moment->time, "a time reads back");
    require(!moment->is_bare_date || to_text(moment->time).ends_with("T00:00:00Z"),
            "a bare date is a midnight");
    if (moment->needs_order || moment->has_short_year) continue;
    require(text::parse_iso_time(cell) == moment->time, "the order matters only where it is said to");
    require(parse_bound(cell, Type::time, DayEnd::last).number() >= Bound(moment->time).number(),
            "a day does not end before it starts");
  }
  return 0;
}
