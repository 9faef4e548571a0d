#include "advise/trial.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <functional>
#include <limits>

namespace rangefold::advising {
namespace {

constexpr int max_passes = 7;
constexpr double enough_seconds = 0.05;
/// About where a range tree stops splitting.
constexpr double leaf_rows = 256;

/// Unlike the wall clock, it stands still while other programs have the core.
double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

/// The mean for one box in the best of a few passes.
double seconds_per_box(std::span<const Box> boxes, const std::function<void(const Box&)>& ask) {
  double best = std::numeric_limits<double>::infinity();
  double spent = 0;
  for (int pass = 0; pass < max_passes && (pass < 2 || spent < enough_seconds); ++pass) {
    const double start = thread_seconds();
    std::ranges::for_each(boxes, ask);
    const double seconds = thread_seconds() - start;
    best = std::min(best, seconds);
    spent += seconds;
  }
  return best / static_cast<double>(boxes.size());
}

/// A range tree on d keys takes n log^(d-1) n bytes at most. Nodes on its last two keys are so wide that
/// their logarithm hardly grows; each key before them brings one that does. All else is linear.
std::uint64_t scaled_size(const Snapshot& snapshot, std::uint64_t all_rows) {
  const auto sample_rows = static_cast<double>(snapshot.size());
  const double whole_rows = std::max(sample_rows, static_cast<double>(all_rows));
  const auto levels = [](double rows) { return std::max(1.0, std::log2(rows / leaf_rows)); };
  const double deepening = levels(whole_rows) / levels(sample_rows);

  double bytes = 0;
  for (const Info::Part& part : snapshot.info().parts) {
    if (part.name == "catalog" || part.name == "free") continue;
    const auto keys = part.name.starts_with("tree ") ? 1 + std::ranges::count(part.name, ',') : 0;
    bytes += static_cast<double>(part.bytes) * std::pow(deepening, std::max<std::ptrdiff_t>(keys - 2, 0));
  }
  return static_cast<std::uint64_t>(bytes * whole_rows / sample_rows);
}

}  // namespace

Trial measure(const Snapshot& snapshot, std::span<const Box> boxes, std::uint64_t all_rows) {
  Trial trial{.layout = snapshot.layout(), .size_bytes = scaled_size(snapshot, all_rows)};
  const Info info = snapshot.info();
  trial.rollups = info.rollups.size();
  // To name trees that rollups stood in for would be to ask for them.
  const auto is_tree = [](const Info::Part& part) {
    return part.name.starts_with("tree ") && part.bytes > 0;
  };
  if (trial.layout.rollups == Rollups::instead_of_trees && trial.rollups > 0 &&
      std::ranges::none_of(info.parts, is_tree))
    trial.layout.trees.reset();
  ReadCost cost;
  std::ignore = snapshot.count(boxes, {.cost = &cost});
  trial.count_pages = static_cast<double>(cost.pages_read) / static_cast<double>(boxes.size());
  trial.count_seconds = seconds_per_box(boxes, [&](const Box& box) { std::ignore = snapshot.count(box); });

  const Schema& schema = snapshot.schema();
  if (!schema.values().empty()) {
    const std::string& value = schema.columns()[schema.values().front()].name;
    trial.sum_seconds = seconds_per_box(boxes, [&](const Box& box) {
      std::ignore = snapshot.summary(box, value, {.sum = true, .min = false, .max = false});
    });
  }
  return trial;
}

}  // namespace rangefold::advising
