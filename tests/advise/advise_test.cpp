#include "rangefold/advise.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "advise/candidates.hpp"
#include "advise/workload.hpp"
#include "rangefold/rangefold.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold {
namespace {

using testing::Scratch;
using Trees = std::vector<std::vector<std::string>>;

/// Uniform integers in every column.
Sample uniform_sample(const Schema& schema, std::size_t rows, std::uint64_t all_rows) {
  Sample sample{.schema = schema, .report = {.rows_kept = all_rows}};
  std::mt19937 random(7);
  sample.cells.resize(rows * schema.columns().size());
  for (Cell& cell : sample.cells) cell = static_cast<std::int64_t>(random() % 1'000'000);
  return sample;
}

Schema plane() {
  return Schema().key<std::int64_t>("x").key<std::int64_t>("y").value<std::int64_t>("w");
}

Index index_of(const Sample& sample, const std::filesystem::path& path, const Layout& layout = {}) {
  Builder builder(path, sample.schema, {.layout = layout});
  for (std::size_t row = 0; row < sample.size(); ++row) builder.add(sample.row(row));
  return builder.finish();
}

TEST(Advise, MeasuresDistinctLayoutsAndLeavesNoFiles) {
  const Scratch scratch;
  const Advice advice = advise(uniform_sample(plane(), 3000, 3000), {.resources = {.temp = scratch.path()}});
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));
  EXPECT_GE(advice.trials.size(), 8U);
  EXPECT_EQ(std::ranges::count(advice.trials, advice.layout, &Trial::layout), 1);
  for (const Trial& trial : advice.trials) {
    EXPECT_EQ(std::ranges::count(advice.trials, trial.layout, &Trial::layout), 1);
    EXPECT_GT(trial.count_pages, 0);
  }
}

TEST(Advise, EstimatesTheSizeOfTheWholeInput) {
  const Scratch scratch;
  constexpr std::size_t all_rows = 50'000;
  AdviceOptions options;
  options.boxes.push_back(Box(std::make_shared<Schema>(plane())).above("x", 5).below("y", 9));
  const Advice advice = advise(uniform_sample(plane(), all_rows / 5, all_rows), options);
  EXPECT_EQ(advice.boxes_timed, 1U);

  const Trial& largest = *std::ranges::max_element(advice.trials, {}, &Trial::size_bytes);
  const Index whole =
      index_of(uniform_sample(plane(), all_rows, all_rows), scratch / "whole.rf", largest.layout);
  EXPECT_NEAR(static_cast<double>(largest.size_bytes) / static_cast<double>(whole.read().info().file_bytes),
              1, 0.3);
}

TEST(Advise, CanBeCancelledAndRefusesAnEmptySample) {
  const Scratch scratch;
  const auto failure_of = [&](const Sample& sample) -> std::optional<ErrorCode> {
    const auto stop_at_third = [](const Progress& progress) { return progress.done < 2; };
    try {
      std::ignore = advise(sample, {.resources = {.temp = scratch.path(), .progress = stop_at_third}});
    } catch (const Error& error) {
      return error.code();
    }
    return std::nullopt;
  };
  EXPECT_EQ(failure_of(uniform_sample(plane(), 100, 100)), ErrorCode::cancelled);
  EXPECT_EQ(failure_of(uniform_sample(plane(), 0, 0)), ErrorCode::bad_input);
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));
}

TEST(Advise, MadeUpBoxesAreHalfWideAndHalfSmall) {
  const Scratch scratch;
  const Sample sample = uniform_sample(plane(), 20'000, 20'000);
  std::vector<std::uint64_t> counts = index_of(sample, scratch / "sample.rf")
                                          .read()
                                          .count(advising::make_up_boxes(sample, Relation::intersects));
  std::ranges::sort(counts);
  EXPECT_NEAR(static_cast<double>(counts[counts.size() / 4]), 100, 30);
  EXPECT_GT(counts[counts.size() * 3 / 4], 500U);
}

TEST(Advise, OffersATreeOnTheKeysThatTheBoxesUse) {
  const auto schema = std::make_shared<Schema>();
  for (const char* key : {"a", "b", "c", "d", "e"}) schema->key<double>(key);
  const Box usual = Box(schema).above("e", 0).below("b", 1);
  const std::vector<Box> boxes{Box(schema).above("a", 0), usual, usual};

  const std::vector<Layout> layouts = advising::tree_candidates(*schema, boxes, Cluster::kd);
  EXPECT_EQ(std::ranges::count(layouts, Trees{{"b", "e"}}, &Layout::trees), 1);
  EXPECT_EQ(std::ranges::count(layouts, Trees{{"b", "e"}, {"a"}}, &Layout::trees), 1);
}

TEST(Advise, PaysSpaceOnlyForAClearGainInSpeed) {
  const auto winner = [](const std::vector<Trial>& trials) {
    return &advising::best_of(trials) - trials.data();
  };
  EXPECT_EQ(winner({{.count_seconds = 10, .size_bytes = 100}, {.count_seconds = 5, .size_bytes = 900}}), 1);
  EXPECT_EQ(winner({{.count_seconds = 9, .size_bytes = 900}, {.count_seconds = 10, .size_bytes = 100}}), 1);
  EXPECT_EQ(winner({{.count_seconds = 10, .size_bytes = 100}, {.count_seconds = 9, .size_bytes = 95}}), 0);
}

}  // namespace
}  // namespace rangefold
