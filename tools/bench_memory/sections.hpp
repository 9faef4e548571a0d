#pragma once

/// The parts of the benchmark. Each prints a Markdown table, and throws if an answer is wrong.

#include <cstddef>
#include <string>

namespace rangefold::bench_memory {

/// Counted work at 2^14 and 2^18 records. Also throws if it grows faster than the theorems allow.
void print_growth();

/// The same for the theorems that are not about a balancing policy.
void print_other_growth();

/// "few → many (ratio×)".
std::string growth_cell(double few, double many, int decimals);

/// Wide counts and memory of RangeTree, beside Boost's rtree and CGAL's range tree.
void print_counts(std::size_t points);

/// The time of single updates of a RangeTree, under each policy.
void print_updates(std::size_t points);

}  // namespace rangefold::bench_memory
