#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>

#include "data/table.hpp"

namespace bench {

inline double total(const Numbers& numbers) {
  return std::accumulate(numbers.begin(), numbers.end(), 0.0);
}

inline double mean(const Numbers& numbers) {
  return total(numbers) / static_cast<double>(numbers.size());
}

/// The smallest number that at least this share of them do not exceed.
inline double percentile(Numbers numbers, double share) {
  std::ranges::sort(numbers);
  const auto rank = static_cast<std::size_t>(std::ceil(share * static_cast<double>(numbers.size())));
  return numbers[std::max<std::size_t>(rank, 1) - 1];
}

inline double median(const Numbers& numbers) {
  return percentile(numbers, 0.5);
}

/// The a in cost = c * size^a, by least squares on the logarithms.
inline double fitted_exponent(Numbers sizes, Numbers costs) {
  for (Numbers* series : {&sizes, &costs}) {
    for (double& number : *series) number = std::log(number);
    const double centre = mean(*series);
    for (double& number : *series) number -= centre;
  }
  return std::inner_product(sizes.begin(), sizes.end(), costs.begin(), 0.0) /
         std::inner_product(sizes.begin(), sizes.end(), sizes.begin(), 0.0);
}

}  // namespace bench
