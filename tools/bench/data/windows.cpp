#include "data/windows.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "data/random.hpp"

namespace bench {
namespace {

/// Added to the user's seed, which keeps it apart from those of the rows.
constexpr std::uint64_t window_seed = 1'000;

std::vector<std::size_t> ascending_order(const Numbers& numbers) {
  std::vector<std::size_t> order(numbers.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t position) { return numbers[position]; });
  return order;
}

Window cube_around(const Table& table, std::size_t row, double reach) {
  Window window;
  for (const Numbers& column : table.lows) window.push_back({column[row] - reach, column[row] + reach});
  return window;
}

}  // namespace

Workload Workload::first(std::size_t count) const {
  count = std::min(count, answers.size());
  return {{windows.begin(), windows.begin() + count}, {answers.begin(), answers.begin() + count}, tolerance};
}

Workload with_fair_prefixes(const Workload& workload) {
  // Every prefix of the golden ratio's multiples is spread evenly over [0, 1): each names a quantile.
  const std::size_t count = workload.answers.size();
  Numbers quantiles(count);
  for (std::size_t place = 0; place < count; ++place) {
    quantiles[place] = std::fmod(0.5 + static_cast<double>(place) * std::numbers::phi, 1);
  }
  const std::vector<std::size_t> places = ascending_order(quantiles);
  const std::vector<std::size_t> questions = ascending_order(workload.answers);
  std::vector<std::size_t> question_at(count);
  for (std::size_t rank = 0; rank < count; ++rank) question_at[places[rank]] = questions[rank];

  Workload fair{.tolerance = workload.tolerance};
  for (const std::size_t question : question_at) {
    fair.windows.push_back(workload.windows[question]);
    fair.answers.push_back(workload.answers[question]);
  }
  return fair;
}

Windows wide_windows(const Table& table, std::size_t count, std::uint64_t seed) {
  Random random(window_seed + seed);
  Windows windows(count);
  for (Window& window : windows) {
    const std::size_t one = random.below(table.size());
    const std::size_t other = random.below(table.size());
    for (const Numbers& column : table.lows) {
      window.push_back({std::min(column[one], column[other]), std::max(column[one], column[other])});
    }
  }
  return windows;
}

Windows cube_windows(std::size_t dimensions, std::size_t count, double share, std::uint64_t seed) {
  Random random(window_seed + seed);
  const double side = std::pow(std::min(share, 1.0), 1.0 / static_cast<double>(dimensions));
  Windows windows(count, Window(dimensions));
  for (Window& window : windows) {
    for (Range& range : window) {
      range.low = random.unit() * (1 - side);
      range.high = range.low + side;
    }
  }
  return windows;
}

Windows windows_matching(const Table& table, std::size_t count, double matches,
                         const std::function<std::uint64_t(const Window&)>& count_rows, std::uint64_t seed) {
  const auto [least, most] = std::ranges::minmax(table.low(0));
  Random random(window_seed + seed);
  Windows windows(count);
  for (Window& window : windows) {
    const std::size_t row = random.below(table.size());
    // Bisects the logarithm of the reach.
    Range reach{(most - least) * 1e-8, most - least};
    for (int step = 0; step < 12; ++step) {
      const double middle = std::sqrt(reach.low * reach.high);
      window = cube_around(table, row, middle);
      const auto found = static_cast<double>(count_rows(window));
      if (std::abs(found - matches) <= matches / 10) break;
      (found < matches ? reach.low : reach.high) = middle;
    }
  }
  return windows;
}

}  // namespace bench
