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
  if (std::isnan(bound.number()))
    throw Error(ErrorCode::invalid_argument, fmt::format("a bound on {} is NaN", excerpt(key)));
  if ((bound.is_time() == (type == Type::time) && bound.is_text() == (type == Type::text)) ||
      std::isinf(bound.number()))
    return;
  throw Error(ErrorCode::invalid_argument,
              fmt::format("a bound on {} is {}, but the key holds {}", excerpt(key),
                          bound.is_text()   ? "text"
                          : bound.is_time() ? "a time"
                                            : "a number",
                          type == Type::text   ? "text"
                          : type == Type::time ? "times"
                                               : "numbers"));
}

}  // namespace rangefold
