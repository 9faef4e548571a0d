#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "data/windows.hpp"
#include "system/stopwatch.hpp"

namespace bench {

struct Contender {
  std::string name;
  /// Answers the workload's first `answers.size()` questions, and returns what that took.
  std::function<Elapsed(std::span<double> answers)> answer;
  /// Otherwise it gets as many as fit in a round. Enough questions keep its pages out of the CPU's caches.
  bool answers_all = false;
  /// Its wrong answers are counted. Anyone else's end the suite.
  bool may_err = false;
};

/// A contender that calls `answer` with each question's number.
template <class Answer>
Contender one_at_a_time(std::string_view name, const Answer& answer) {
  return {std::string(name), [answer](std::span<double> answers) {
            return time_of([&] {
              for (std::size_t question = 0; question < answers.size(); ++question) {
                answers[question] = static_cast<double>(answer(question));
              }
            });
          }};
}

/// A contender that calls `answer` with each window. The workload must outlive it.
template <class Answer>
Contender for_each_window(std::string_view name, const Workload& workload, const Answer& answer) {
  return one_at_a_time(
      name, [&workload, answer](std::size_t question) { return answer(workload.windows[question]); });
}

struct Timing {
  std::string name;
  /// For a question, in the median round.
  double seconds = 0;
  /// From the fastest round to the slowest, as a share of the median.
  double spread = 0;
  std::size_t questions = 0;
  std::size_t wrong = 0;
};

/// Warms each contender, then times them in turn for several rounds. Checks every answer of every round.
std::vector<Timing> race(const Workload& workload, const std::vector<Contender>& contenders,
                         double round_seconds = 0.25);

/// Prints a race, with every time as a multiple of the first contender's.
void compare(const std::string& title, const Workload& workload, const std::vector<Contender>& contenders);

/// Has the contender answer every question once, and throws at a wrong answer.
Elapsed verify(const Workload& workload, const Contender& contender);

}  // namespace bench
