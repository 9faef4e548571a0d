#include "groups/binning.hpp"

#include <fmt/format.h>

#include <cfloat>
#include <cmath>
#include <vector>

#include "cells/decimal.hpp"
#include "cells/number.hpp"
#include "rangefold/error.hpp"

namespace rangefold {

namespace {

Binning whole_bins(std::int64_t step) {
  return [step](Word word) {
    const std::int64_t rest = decode_integer(word) % step;
    const Word below = rest < 0 ? rest + step : rest;
    return Bin{word - std::min(word, below), word + std::min(max_word - word, step - 1 - below)};
  };
}

Binning decimal_bins(double step) {
  return [step, unit = cells::decimal_of(step)](Word word) {
    const double key = decode_float(word);
    const double guess = std::floor(key / step);
    // Where edges lie closer than doubles do, each double is one. So is an infinity.
    if (!(std::abs(guess) < 0x1p55)) return Bin{word, word};
    const auto edge = [&](std::int64_t bin) {
      return cells::nearest_double({unit.digits * bin, unit.exponent});
    };
    // The guess is off by a bin or so, unless the step is so small that its double is far from its decimal.
    auto low = static_cast<std::int64_t>(guess);
    std::int64_t high = low + 1;
    double lower = edge(low);
    for (std::int64_t stride = 1; lower > key; stride *= 2) lower = edge(low -= stride);
    for (std::int64_t stride = 1; edge(high) <= key; stride *= 2) high += stride;
    while (high - low > 1) {
      const std::int64_t middle = low + (high - low) / 2;
      edge(middle) <= key ? void(lower = edge(low = middle)) : void(high = middle);
    }
    // Past here each double is a bin.
    const double last = std::abs(guess) < 0x1p54 ? std::nextafter(edge(high), -HUGE_VAL) : key;
    return Bin{encode_float(std::max(lower, -DBL_MAX)), encode_float(std::max(last, key))};
  };
}

}  // namespace

Binning remembering(Binning binning) {
  constexpr std::size_t most_bins = 1024;
  return [find = std::move(binning), labels = std::vector<Word>(),
          lasts = std::vector<Word>()](Word word) mutable {
    if (!labels.empty()) {
      const unsigned at = last_at_most(labels.data(), labels.size(), word);
      if (labels[at] <= word && word <= lasts[at]) return Bin{labels[at], lasts[at]};
    }
    if (labels.size() == most_bins) {
      labels.clear();
      lasts.clear();
    }
    const Bin bin = find(word);
    const auto place = std::ranges::upper_bound(labels, bin.label);
    lasts.insert(lasts.begin() + (place - labels.begin()), bin.last);
    labels.insert(place, bin.label);
    return bin;
  };
}

Binning binning_of(const Column& key, std::string_view step, const Zone& zone) {
  std::string_view right;
  if (key.type == Type::time) {
    if (Binning binning = calendar_binning(step, zone)) return binning;
    right =
        "holds times, so its step is second, minute, hour, day, week, month, quarter or year, or a multiple "
        "of the "
        "first three that divides a day, as in {0}:15minute";
  } else if (key.type == Type::integer) {
    if (const std::int64_t whole = cells::parse_integer(step).value_or(0); whole > 0)
      return whole_bins(whole);
    right = "holds integers, so its step is a whole number above 0, as in {0}:10";
  } else if (key.type == Type::floating) {
    if (const double size = cells::parse_float(step).value_or(0); size > 0 && std::isfinite(size))
      return remembering(decimal_bins(size));
    right = "holds numbers, so its step is one above 0, as in {0}:0.5";
  } else {
    right = "holds text, which takes no step: write {0} alone";
  }
  throw Error(ErrorCode::invalid_argument,
              fmt::format("{} cannot be a step: {} {}", excerpt(step), excerpt(key.name),
                          fmt::format(fmt::runtime(right), printable(key.name))));
}

}  // namespace rangefold
