#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <variant>
#include <vector>

#include "core/bindings.hpp"
#include "rangefold/box.hpp"
#include "rangefold/text.hpp"

namespace rangefold::python {

/// Python has no type for a Bound, so one comes as the nearest double, what is left over, and whether it is a
/// time; or as a double that is exact; or as the command spells it.
using GivenBound = std::variant<double, std::tuple<double, double, bool>, std::string>;
[[nodiscard]] Bound bound_of(const GivenBound& given, Type type, DayEnd day_end);

/// Many boxes: conditions that all share, and ranges whose ends come from arrays.
class Boxes {
 public:
  /// Like a GivenBound, with nothing left over if the second is absent.
  using Ends = std::tuple<Vector<double>, std::optional<Vector<double>>, bool>;
  using Range = std::tuple<std::string, Ends, Ends>;

  Boxes(Box shared, std::vector<Range> ranges, std::size_t size);

  [[nodiscard]] std::size_t size() const { return size_; }
  /// Calls `visit` without the GIL, with some boxes at a time, and heeds Ctrl-C between the calls.
  void for_each_group(unsigned threads, const std::function<void(std::span<const Box>)>& visit) const;

 private:
  /// Makes a copy of the model into the box of this number. It looks up no name unless a range is unusual.
  void set_ends(Box& box, std::size_t number) const;
  /// Lets Box::between judge a range that is a mistake, unless it wraps.
  void require_allowed(std::string_view name, Bound low, Bound high, std::size_t number) const;

  /// The shared conditions, and then one for each range.
  Box model_;
  std::vector<Range> ranges_;
  std::vector<bool> takes_times_;
  std::size_t size_;
};

}  // namespace rangefold::python
