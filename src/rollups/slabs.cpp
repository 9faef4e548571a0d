#include "rollups/slabs.hpp"

#include <cmath>

#include "cells/calendar.hpp"

namespace rangefold {

namespace {

using cells::divide_down;

/// These three give the roundest word in (after, last].
Word round_integer(Word after, Word last) {
  const std::int64_t number = decode_integer(last);
  for (std::int64_t unit = 1'000'000'000'000'000; unit > 1 && number > INT64_MIN / 2; unit /= 10) {
    const Word word = encode_integer(divide_down(number, unit) * unit);
    if (word > after) return word;
  }
  return last;
}

Word round_float(Word after, Word last) {
  for (int exponent = 9; exponent >= -9; --exponent) {
    const double power = Unit::decimal(std::abs(exponent)).per_one();
    const double number = decode_float(last);
    const Word word =
        encode_float(exponent >= 0 ? std::floor(number / power) * power : std::floor(number * power) / power);
    if (after < word && word <= last) return word;
  }
  return last;
}

Word round_time(Word after, Word last) {
  const std::int64_t time = decode_integer(last);
  if (time < INT64_MIN / 2) return last;
  const std::int64_t month = cells::month_of(divide_down(time, cells::microseconds_per_day));
  for (const int months : {12, 3, 1}) {
    const Word word = encode_integer(cells::first_day_of(divide_down(month, months) * months) *
                                     cells::microseconds_per_day);
    if (word > after) return word;
  }
  for (const std::int64_t seconds : {86'400, 3600, 60, 1}) {
    const std::int64_t unit = seconds * cells::microseconds_per_second;
    if (const Word word = encode_integer(divide_down(time, unit) * unit); word > after) return word;
  }
  return last;
}

}  // namespace

unsigned slab_count(const RowTreeSpec& spec, RowCount rows) {
  // More slabs leave fewer rows at a question's edges, and make more tuples. The square root evens the two
  // out.
  if (spec.node_size.limit != 0) return 24;
  return std::clamp<unsigned>(static_cast<unsigned>(std::sqrt(rows) / 10), 8, max_slabs - 2);
}

std::uint8_t wide_slab_span(const RowTreeSpec& spec) {
  return spec.node_size.limit != 0 ? 4 : 8;
}

std::vector<Word> cut_into_slabs(const RowShape& shape, unsigned key, std::vector<Word> sample,
                                 unsigned count) {
  std::erase(sample, missing_number);
  std::ranges::sort(sample);
  const auto roundest = shape.key_is_float(key)             ? round_float
                        : (shape.time_keys >> key & 1) != 0 ? round_time
                                                            : round_integer;
  const auto middle_of = [&](std::size_t slab) {
    return sample[(2 * slab + 1) * sample.size() / (2 * count)];
  };
  std::vector<Word> firsts{0};
  if (sample.empty()) return firsts;
  const auto cut_in = [&](Word after, Word last) {
    if (after < last) firsts.push_back(roundest(after, last));
  };
  // The outer slabs span many groups, and so are left to the rows. Two more cuts keep those few.
  cut_in(sample.front() - std::min(sample.front(), middle_of(0) - sample.front()), sample.front());
  for (std::size_t slab = 1; slab < count; ++slab) cut_in(middle_of(slab - 1), middle_of(slab));
  cut_in(sample.back(),
         sample.back() + std::min(max_word - sample.back(), sample.back() - middle_of(count - 1)));
  return firsts;
}

unsigned lead_depth(const RowTreeSpec& spec, unsigned slab_keys, RowCount rows) {
  // A few levels above the leaves are left for the other keys.
  const unsigned levels = std::bit_width(rows / spec.least_leaf_capacity() >> 7);
  return std::min<unsigned>(levels, slab_keys * (std::bit_width(slab_count(spec, rows)) + 1));
}

RowTreeSpec led_by(RowTreeSpec spec, const Slabs& slabs, RowCount rows) {
  spec.lead_keys = slabs.keys;
  spec.lead_firsts = slabs.firsts;
  spec.lead_depth = lead_depth(spec, slabs.firsts.size(), rows);
  return spec;
}

}  // namespace rangefold
