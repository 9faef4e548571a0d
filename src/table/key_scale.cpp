#include "table/key_scale.hpp"

#include <fmt/format.h>

#include <cmath>

#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

void require_bound_fits(std::string_view key, Type type, Bound bound) {
  if (std::isnan(bound.exact().nearest()))
    throw Error(ErrorCode::invalid_argument, fmt::format("a bound on {} is NaN", excerpt(key)));
  if ((bound.is_time() == (type == Type::time) && bound.is_text() == (type == Type::text)) ||
      bound.exact().is_infinite())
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
