#include "index/summaries.hpp"

#include "table/key_scale.hpp"
#include "table/lookup.hpp"

namespace rangefold {

namespace {
constexpr int scale_bits = 64;
constexpr std::array<std::string_view, 5> figure_names{"count", "sum", "min", "max", "mean"};
}  // namespace

std::string_view name_of(Figure figure) {
  return figure_names.at(static_cast<std::size_t>(figure));
}

Figure figure_named(std::string_view name) {
  return Figure(
      look_up("figure", name, figure_names.size(), [](std::size_t at) { return figure_names[at]; }));
}

WideSum scaled_down(Word value) {
  return WideSum::of_floats(std::ldexp(decode_float(value), -scale_bits));
}

Summary summary_of(const ValueSummary& found, Type type, Parts parts, WideSum scaled) {
  Summary summary;
  if (found.min <= found.max && parts.min) summary.min = cell_of(found.min, type);
  if (found.min <= found.max && parts.max) summary.max = cell_of(found.max, type);
  if (type == Type::floating) summary.sum = 0.0;
  if (!parts.sum || found.tally.present == 0) return summary;

  summary.count = found.tally.present;
  const auto count = static_cast<double>(summary.count);
  if (type == Type::integer) {
    summary.sum = found.tally.sum.integer();
    summary.mean = ExactNumber::quotient(found.tally.sum.integer(), summary.count).nearest();
  } else if (overflowed(found, type)) {
    summary.sum = std::ldexp(scaled.rounded(), scale_bits);
    summary.mean = std::ldexp(scaled.rounded() / count, scale_bits);
  } else {
    summary.sum = found.tally.sum.rounded();
    summary.mean = found.tally.sum.rounded() / count;
  }
  return summary;
}

}  // namespace rangefold
