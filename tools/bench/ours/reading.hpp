#pragma once

#include <filesystem>
#include <rangefold/rangefold.hpp>
#include <string_view>
#include <vector>

#include "measure/race.hpp"

namespace bench {

inline constexpr std::string_view ours = "rangefold";

rangefold::Box box_of(const rangefold::Snapshot& snapshot, const Window& window);

/// Reads the stream to its end, which decodes every column.
std::uint64_t sum_of_ids(rangefold::Rows rows);

/// An open index, and a workload's windows as its boxes. It must outlive the contenders that it makes.
class Reader {
 public:
  Reader(const std::filesystem::path& index, const Workload& workload);

  [[nodiscard]] const rangefold::Snapshot& snapshot() const { return snapshot_; }

  /// A contender that calls `answer` with each of the boxes.
  template <class Answer>
  [[nodiscard]] Contender asking(std::string_view name, const Answer& answer) const {
    Contender contender =
        one_at_a_time(name, [this, answer](std::size_t question) { return answer(boxes_[question]); });
    contender.answers_all = true;
    return contender;
  }
  [[nodiscard]] Contender count(std::string_view name = ours, rangefold::ReadOptions options = {}) const;
  [[nodiscard]] Contender count_batch(std::string_view name, unsigned threads) const;
  [[nodiscard]] Contender sum(std::string_view name = ours, rangefold::ReadOptions options = {}) const;
  [[nodiscard]] Contender list() const;

  /// The mean of ReadCost::pages_read over the counts of the boxes.
  [[nodiscard]] double pages_a_count(rangefold::Plan plan = rangefold::Plan::automatic) const;

 private:
  rangefold::Snapshot snapshot_;
  std::vector<rangefold::Box> boxes_;
};

/// Lets the contender stop when its round is over, for work whose speed cannot be foreseen.
Contender bounded_by_time(Contender contender);

/// Throws unless the index gives the workload's counts.
void verify_counts(const std::filesystem::path& index, const Workload& workload);

/// How often counting_command() repeats the windows, so that starting the process is a small part of its
/// time.
inline constexpr std::size_t command_passes = 10;

/// Calls `command count INDEX --batch` on a file of the workload's windows, which it writes into `folder`.
Contender counting_command(std::string_view name, const std::filesystem::path& command,
                           const std::filesystem::path& index, const Workload& workload,
                           const std::filesystem::path& folder);

}  // namespace bench
