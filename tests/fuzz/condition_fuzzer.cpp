#include <cmath>

#include "rangefold/box.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"
#include "tests/fuzz/fuzzing.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace rangefold;
  using testing::require;
  static const auto schema = std::make_shared<const Schema>(Schema()
                                                                .key<std::int64_t>("n")
                                                                .key<double>("x")
                                                                .key<double>("x y")
                                                                .key<Time>("t")
                                                                .interval<double>("lon", "w", "e")
                                                                .wrap("lon"));
  Box box(schema);
  try {
    box.where_all(testing::as_text(data, size));
  } catch (const Error& error) {
    require(error.code() == ErrorCode::invalid_argument, "a bad condition is bad usage");
    require(printable(error.what()) == error.what(), "a message is printable");
  }
  for (const detail::Condition& condition : detail::conditions_of(box)) {
    require(!std::isnan(condition.low) && !std::isnan(condition.high), "no bound is NaN");
    require(condition.on_interval || condition.low <= condition.high,
            "only a circle's range may be reversed");
  }
  return 0;
}
