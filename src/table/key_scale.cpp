#include "table/key_scale.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

static_assert(std::numeric_limits<long double>::digits >= 64, "a Bound must hold any 64-bit integer");

Cut cut_at(long double number, Type type) {
  if (type == Type::floating) {
    const auto nearest = static_cast<double>(number);
    return cut_at(encode_float(nearest)) + (number > nearest ? 1 : 0) - (number < nearest ? 1 : 0);
  }
  if (number < std::numeric_limits<std::int64_t>::min()) return lowest_cut;
  if (number > std::numeric_limits<std::int64_t>::max()) return highest_cut;
  const auto whole = static_cast<std::int64_t>(number);
  return cut_at(encode_integer(whole)) + (number > whole ? 1 : 0) - (number < whole ? 1 : 0);
}

void require_bound_fits(std::string_view key, Type type, Bound bound) {
  std::string_view fault;
  if (std::isnan(bound.number())) {
    fault = "is NaN";
  } else if (bound.is_time() != (type == Type::time) && !std::isinf(bound.number())) {
    fault = bound.is_time() ? "is a time, but the key holds numbers" : "is a number, but the key holds times";
  } else {
    return;
  }
  throw Error(ErrorCode::invalid_argument, fmt::format("a bound on {} {}", excerpt(key), fault));
}

}  // namespace rangefold
