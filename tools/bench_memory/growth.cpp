#include <fmt/format.h>

#include <stdexcept>
#include <string>
#include <string_view>

#include "tools/bench_memory/counted.hpp"
#include "tools/bench_memory/sections.hpp"

namespace rangefold::bench_memory {

std::string growth_cell(double few, double many, int decimals) {
  return fmt::format("{:.{}f} → {:.{}f} ({:.2f}×)", few, decimals, many, decimals, many / few);
}

namespace {

/// Returns whether the growth is within the bounds.
template <Balance policy>
bool print_growth_rows(std::string_view name) {
  using namespace counted;
  bool is_bounded = true;
  for (const Workload workload : workloads) {
    const Work few = measure<policy>(workload, few_records);
    const Work many = measure<policy>(workload, many_records);
    fmt::print("| `{}` | {} | {} | {} | {} |\n", name, name_of(workload),
               growth_cell(few.mean_updates, many.mean_updates, 1),
               growth_cell(few.mean_questions, many.mean_questions, 1),
               growth_cell(few.largest_update, many.largest_update, 0));
    is_bounded &= many.mean_updates <= most_mean_growth * few.mean_updates;
    is_bounded &= many.mean_questions <= most_mean_growth * few.mean_questions;
    if (policy == Balance::worst_case) {
      is_bounded &= many.largest_update <= most_largest_update_growth * few.largest_update;
    }
  }
  return is_bounded;
}

}  // namespace

void print_growth() {
  fmt::print("Counted work, from {} to {} records\n\n", counted::few_records, counted::many_records);
  fmt::print(
      "| Policy | Workload | Inner updates per update | Inner questions per query | Largest update |\n");
  fmt::print("|---|---|---|---|---|\n");
  bool is_bounded = print_growth_rows<Balance::rebuild>("rebuild");
  is_bounded &= print_growth_rows<Balance::rotate>("rotate");
  is_bounded &= print_growth_rows<Balance::worst_case>("worst_case");
  fmt::print("\n");
  if (!is_bounded) throw std::runtime_error("the work grows faster than its bound");
}

}  // namespace rangefold::bench_memory
