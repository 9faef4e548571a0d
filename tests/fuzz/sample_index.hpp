#pragma once

#include <random>
#include <string>

#include "rangefold/rangefold.hpp"

namespace rangefold::testing {

/// A small index with every kind of page, two runs and some newest rows.
inline Index sample_index(const std::filesystem::path& path, RowId rows, unsigned node_size = 6) {
  const Schema schema = Schema()
                            .key<double>("x")
                            .key<std::int64_t>("y")
                            .key<double>("z")
                            .value<double>("f")
                            .column<std::string>("note")
                            .key<std::string>("kind")
                            .keep_missing();
  const Layout layout{.trees = {{{"x", "y"}, {"z", "x", "y"}, {"y"}}}, .fanout = 2, .node_size = node_size};
  std::mt19937_64 random(1);
  const auto add_rows = [&](RowId count, const auto& add) {
    for (RowId row = 0; row < count; ++row) {
      std::string note(row == 5 ? 6000 : 4, 'n');
      for (char& letter : note) letter = static_cast<char>(random());
      const auto number = [&] { return static_cast<double>(random() % 1000) / 7; };
      add(std::vector<Cell>{number(), static_cast<std::int64_t>(random() % 50), number(),
                            row % 9 == 0 ? Cell() : number(), note, std::string(random() % 30, 'k')});
    }
  };
  Builder builder(path, schema, {layout, {.threads = 1}});
  add_rows(rows, [&](const std::vector<Cell>& row) { builder.add(row); });
  Index index = builder.finish();
  for (const RowId count : {7, 2}) {
    Transaction transaction = index.write({.threads = 1});
    add_rows(count, [&](const std::vector<Cell>& row) { transaction.insert(row); });
    transaction.commit();
  }
  return index;
}

/// Damage may fail a step, but only with an Error.
template <class Step>
void attempt(Step&& step) {
  try {
    step();
  } catch (const Error&) {
    return;
  }
}

}  // namespace rangefold::testing
