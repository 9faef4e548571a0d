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

/// What a number that stands for a bound means. Times are in microseconds.
enum class Form : std::uint8_t {
  number,
  float32,
  instant,
  clock,   ///< What a clock shows, in the box's zone.
  days,    ///< The same, for the beginning of some days.
  months,  ///< Or of some months.
};

/// Python has no type for a Bound, so one comes as the nearest double, what is left over, its form, and its
/// number of days or months; or as a double that is exact; or as the command spells it,
/// which on a text key is the text itself, and is borrowed by the Bound.
using GivenBound = std::variant<double, std::tuple<double, double, Form, std::int32_t>, std::string>;
[[nodiscard]] Bound bound_of(const GivenBound& given, Type type, DayEnd day_end, const Zone& zone);

/// Many boxes: conditions that all share, and ranges whose ends come from arrays.
class Boxes {
 public:
  /// Like a GivenBound, with nothing left over if the second is absent.
  using Arrays = std::tuple<Vector<double>, std::optional<Vector<double>>, Form, std::int32_t>;
  using Ends = std::variant<Arrays, std::vector<GivenBound>>;
  using Range = std::tuple<std::string, Ends, Ends>;

  Boxes(Box shared, std::vector<Range> ranges, std::size_t size);

  [[nodiscard]] const Schema& schema() const { return model_.schema(); }
  [[nodiscard]] std::size_t size() const { return size_; }
  /// Calls `visit` without the GIL, with some boxes at a time, and heeds Ctrl-C between the calls.
  void for_each_group(unsigned threads, const std::function<void(std::span<const Box>)>& visit) const;

 private:
  /// Makes a copy of the model into the box of this number.
  void set_ends(Box& box, std::size_t number) const;

  /// The shared conditions, and a slot for each range.
  Box model_;
  std::vector<Range> ranges_;
  std::vector<std::pair<Box::Slot, Type>> slots_;
  std::size_t size_;
};

}  // namespace rangefold::python
