#include "measure/race.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "measure/report.hpp"
#include "measure/statistics.hpp"

namespace bench {
namespace {

constexpr std::size_t min_questions = 10;
constexpr std::size_t max_rounds = 5;
/// After these a contender retires, if its rounds are much longer than was asked for.
constexpr std::size_t min_rounds = 3;

struct Round {
  Elapsed elapsed;
  std::size_t wrong = 0;
};

Round play_round(const Workload& workload, const Contender& contender, std::size_t questions) {
  Numbers answers(questions, std::numeric_limits<double>::quiet_NaN());
  Round round{contender.answer(answers)};
  for (std::size_t question = 0; question < questions; ++question) {
    const double right = workload.answers[question];
    if (std::abs(answers[question] - right) <= workload.tolerance * std::abs(right)) continue;
    if (!contender.may_err) {
      throw std::runtime_error(fmt::format("{} answered question {} with {}, but the right answer is {}",
                                           contender.name, question, answers[question], right));
    }
    ++round.wrong;
  }
  return round;
}

/// Asks ever more questions until they fill a round, and returns their number.
std::size_t warm_up(const Workload& workload, const Contender& contender, double round_seconds) {
  const std::size_t all = workload.answers.size();
  std::size_t questions = contender.answers_all ? all : std::min(all, min_questions);
  while (true) {
    const double room = round_seconds / play_round(workload, contender, questions).elapsed.wall;
    if (questions == all || room < 1.5) return questions;
    questions = std::min(all, static_cast<std::size_t>(static_cast<double>(questions) * std::min(room, 8.0)));
  }
}

}  // namespace

std::vector<Timing> race(const Workload& workload, const std::vector<Contender>& contenders,
                         double round_seconds) {
  std::vector<Timing> timings;
  timings.reserve(contenders.size());
  for (const Contender& contender : contenders) {
    timings.push_back({.name = contender.name, .questions = warm_up(workload, contender, round_seconds)});
  }

  std::vector<Numbers> seconds(contenders.size());
  for (std::size_t number = 0; number < max_rounds; ++number) {
    for (std::size_t lane = 0; lane < contenders.size(); ++lane) {
      if (number >= min_rounds && median(seconds[lane]) > 3 * round_seconds) continue;
      const Round round = play_round(workload, contenders[lane], timings[lane].questions);
      seconds[lane].push_back(round.elapsed.wall);
      timings[lane].wrong = round.wrong;
    }
  }

  for (std::size_t lane = 0; lane < contenders.size(); ++lane) {
    Timing& timing = timings[lane];
    const auto [fastest, slowest] = std::ranges::minmax(seconds[lane]);
    timing.seconds = median(seconds[lane]) / static_cast<double>(timing.questions);
    timing.spread = (slowest - fastest) / median(seconds[lane]);
  }
  return timings;
}

void compare(const std::string& title, const Workload& workload, const std::vector<Contender>& contenders) {
  const std::vector<Timing> timings = race(workload, contenders);
  std::vector<Line> lines;
  lines.reserve(timings.size());
  for (const Timing& timing : timings) {
    lines.push_back({{title, timing.name},
                     {"Time", show_seconds(timing.seconds)},
                     {"Over the first", show_ratio(timing.seconds / timings.front().seconds)},
                     {"Spread", fmt::format("{:.0f}%", timing.spread * 100)},
                     {"Questions", show_count(timing.questions)},
                     {"Wrong", show_count(timing.wrong)}});
  }
  print_lines(lines);
}

Elapsed verify(const Workload& workload, const Contender& contender) {
  return play_round(workload, contender, workload.answers.size()).elapsed;
}

}  // namespace bench
