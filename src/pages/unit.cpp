#include "pages/unit.hpp"

namespace rangefold {

Unit Unit::suiting(RecordSpan records, unsigned column, bool is_float, Word least, Word greatest) {
  // What suits a unit suits the smaller ones, so no record is tried again once it has passed.
  const auto* next = records.data();
  const auto all_pass = [&, end = next + records.size()](const auto& passes) {
    while (next != end && ((*next)[column] == max_word || passes((*next)[column]))) ++next;
    return next == end;
  };
  if (is_float) {
    for (unsigned digits = 0; digits <= most_digits; ++digits) {
      const Unit unit = decimal(digits);
      if (unit.holds(decode_float(least)) && unit.holds(decode_float(greatest)) &&
          all_pass([unit](Word word) { return unit.holds(decode_float(word)); }))
        return unit;
    }
    return {};
  }
  for (unsigned code = factors.size() - 1; code > 0; --code) {
    if (greatest - least < factors[code]) continue;
    const auto is_multiple = [least, inverse = inverse_of(factors[code]), most = max_word / factors[code]](
                                 Word word) { return (word - least) * inverse <= most; };
    if (is_multiple(greatest) && all_pass(is_multiple)) return Unit(code);
  }
  return {};
}

}  // namespace rangefold
