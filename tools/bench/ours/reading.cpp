#include "ours/reading.hpp"

#include <fmt/os.h>

#include <algorithm>
#include <fstream>
#include <numeric>
#include <stdexcept>

#include "ours/writing.hpp"
#include "system/process.hpp"

namespace bench {
namespace {

void write_batch_file(const std::filesystem::path& file, const Windows& windows) {
  std::string lines;
  for (const Window& window : windows) {
    for (std::size_t dimension = 0; dimension < window.size(); ++dimension) {
      lines += fmt::format("{}={}..{} ", key_name(dimension), window[dimension].low, window[dimension].high);
    }
    lines.back() = '\n';
  }
  fmt::ostream output = fmt::output_file(file.string());
  for (std::size_t pass = 0; pass < command_passes; ++pass) output.print("{}", lines);
}

void read_counts(const std::filesystem::path& file, std::span<double> answers) {
  std::ifstream input(file);
  for (std::size_t pass = 0; pass < command_passes; ++pass) {
    for (double& answer : answers) {
      std::uint64_t count = 0;
      if (!(input >> count)) throw std::runtime_error("the command printed too few counts");
      if (pass == 0) answer = static_cast<double>(count);
      if (answer != static_cast<double>(count)) throw std::runtime_error("the command gave a box two counts");
    }
  }
}

}  // namespace

rangefold::Box box_of(const rangefold::Snapshot& snapshot, const Window& window) {
  rangefold::Box box = snapshot.box();
  for (std::size_t dimension = 0; dimension < window.size(); ++dimension) {
    box.between(key_name(dimension), window[dimension].low, window[dimension].high);
  }
  return box;
}

std::uint64_t sum_of_ids(rangefold::Rows rows) {
  rangefold::RowId sum = 0;
  while (const rangefold::RowBatch* batch = rows.next_batch()) {
    sum = std::accumulate(batch->ids.begin(), batch->ids.end(), sum);
  }
  return sum;
}

Reader::Reader(const std::filesystem::path& index, const Workload& workload)
    : snapshot_(rangefold::Index::open(index).read()) {
  boxes_.reserve(workload.windows.size());
  for (const Window& window : workload.windows) boxes_.push_back(box_of(snapshot_, window));
}

Contender Reader::count(std::string_view name, rangefold::ReadOptions options) const {
  return asking(name, [this, options](const rangefold::Box& box) { return snapshot_.count(box, options); });
}

Contender Reader::count_batch(std::string_view name, unsigned threads) const {
  const auto answer = [this, threads](std::span<double> answers) {
    std::vector<std::uint64_t> counts;
    const Elapsed elapsed = time_of([&] { counts = snapshot_.count(boxes_, {.threads = threads}); });
    std::ranges::copy(counts, answers.begin());
    return elapsed;
  };
  return {.name = std::string(name), .answer = answer, .answers_all = true};
}

Contender Reader::sum(std::string_view name, rangefold::ReadOptions options) const {
  return asking(name, [this, options](const rangefold::Box& box) {
    const rangefold::Summary summary =
        snapshot_.summary(box, value_name, {.min = false, .max = false}, options);
    return std::visit([](auto sum) { return static_cast<double>(sum); }, summary.sum);
  });
}

Contender Reader::list() const {
  return asking(ours, [this](const rangefold::Box& box) { return sum_of_ids(snapshot_.query(box)); });
}

double Reader::pages_a_count(rangefold::Plan plan) const {
  rangefold::ReadCost cost;
  Numbers answers(boxes_.size());
  count(ours, {.plan = plan, .cost = &cost}).answer(answers);
  return static_cast<double>(cost.pages_read) / static_cast<double>(boxes_.size());
}

Contender bounded_by_time(Contender contender) {
  contender.answers_all = false;
  return contender;
}

void verify_counts(const std::filesystem::path& index, const Workload& workload) {
  verify(workload, Reader(index, workload).count());
}

Contender counting_command(std::string_view name, const std::filesystem::path& command,
                           const std::filesystem::path& index, const Workload& workload,
                           const std::filesystem::path& folder) {
  const std::filesystem::path boxes = folder / "boxes.txt";
  const std::filesystem::path counts = folder / "counts.txt";
  write_batch_file(boxes, workload.windows);
  const auto answer = [=](std::span<double> answers) {
    const Elapsed elapsed =
        time_of([&] { call_program({command, "count", index, "--batch", boxes}, counts); });
    read_counts(counts, answers);
    return Elapsed{elapsed.wall / command_passes, elapsed.cpu / command_passes};
  };
  return {.name = std::string(name), .answer = answer, .answers_all = true};
}

}  // namespace bench
