#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "tests/support/merges.hpp"

// Seeded series of writes through the public API, each with the table that it must leave.
namespace rangefold::testing {

struct Parcel {
  std::int64_t x = 0;
  std::int64_t y = 0;
  std::int64_t weight = 0;
  std::string label;

  bool operator==(const Parcel&) const = default;
};
using Parcels = std::map<RowId, Parcel>;

struct Step {
  enum class Kind : std::uint8_t { build, change, rebuild, merge };

  Kind kind = Kind::change;
  std::vector<RowId> erased;
  Parcels added;
  Parcels after;
  /// Whether it is done in the middle of the next step of the kind `merge`.
  bool interrupts = false;
};

class Workload {
 public:
  static constexpr std::int64_t side = 100;

  explicit Workload(std::uint64_t seed, std::size_t label_bytes = 6)
      : random_(seed), label_bytes_(label_bytes) {}

  /// With force, unless it is the first step.
  Workload& build(std::size_t rows) {
    table_.clear();
    return add_step(Step::Kind::build, rows, 0);
  }
  Workload& change(std::size_t added, std::size_t erased) {
    return add_step(Step::Kind::change, added, erased);
  }
  Workload& rebuild() { return add_step(Step::Kind::rebuild, 0, 0); }
  /// The merges that are due, with the last `interrupting` steps done while they are under way.
  Workload& merge(std::size_t interrupting = 0) {
    for (Step& step : std::span(steps_).last(interrupting)) step.interrupts = true;
    return add_step(Step::Kind::merge, 0, 0);
  }

  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }

 private:
  Workload& add_step(Step::Kind kind, std::size_t added, std::size_t erased) {
    Step step{kind};
    while (step.erased.size() < erased && !table_.empty()) {
      const auto doomed = std::next(table_.begin(), below(std::ssize(table_)));
      step.erased.push_back(doomed->first);
      table_.erase(doomed);
    }
    while (step.added.size() < added) {
      Parcel parcel{below(side), below(side), below(1000), std::string(label_bytes_, ' ')};
      for (char& letter : parcel.label) letter = static_cast<char>('!' + below(90));
      step.added.emplace(++last_id_, std::move(parcel));
    }
    table_.insert(step.added.begin(), step.added.end());
    step.after = table_;
    steps_.push_back(std::move(step));
    return *this;
  }

  std::int64_t below(std::int64_t limit) { return static_cast<std::int64_t>(random_() % limit); }

  std::mt19937_64 random_;
  std::size_t label_bytes_;
  RowId last_id_ = 0;
  Parcels table_;
  std::vector<Step> steps_;
};

inline Schema parcel_schema() {
  return Schema()
      .id("n")
      .key<std::int64_t>("x")
      .key<std::int64_t>("y")
      .value<std::int64_t>("weight")
      .column<std::string_view>("label");
}

/// Performs steps on the index at one path, through one handle.
struct Performer {
  std::filesystem::path path;
  /// Tiny nodes, so that a few dozen rows make deep trees, several runs and merges.
  BuildOptions options = {.layout = {.node_size = 4}, .resources = {.threads = 1}, .force = true};
  std::optional<Index> index = {};
  Schema schema = parcel_schema();

  /// Allocates nothing outside the library.
  WriteCost perform(const Step& step) {
    if (step.kind == Step::Kind::build) {
      Builder builder(path, schema, options);
      for (const auto& [id, row] : step.added) builder.add({id, row.x, row.y, row.weight, row.label});
      index = builder.finish();
      return builder.cost();
    }
    if (!index) index = Index::open(path);
    if (step.kind == Step::Kind::rebuild) return index->rebuild({.resources = options.resources});
    if (step.kind == Step::Kind::merge) return index->merge(options.resources);
    Transaction transaction = index->write(options.resources);
    transaction.erase(step.erased);
    for (const auto& [id, row] : step.added) transaction.insert({id, row.x, row.y, row.weight, row.label});
    return transaction.commit();
  }

  /// Calls `done(cost)` after each. Returns how many were done in the middle of a merge.
  std::size_t perform_all(std::span<const Step> steps, const std::function<void(WriteCost)>& done) {
    std::size_t interruptions = 0;
    for (auto next = steps.begin(); next != steps.end();) {
      if (next->interrupts) {
        merge_around(*index, [&] {
          if (!next->interrupts) return;
          ++interruptions;
          done(perform(*next++));
        });
      }
      do {
        done(perform(*next));
      } while (next++->interrupts);
    }
    return interruptions;
  }
};

/// All rows. Throws std::logic_error if the range trees or the id map tell of others.
inline Parcels parcels_in(const Snapshot& snapshot) {
  const auto require = [](bool holds) {
    if (!holds) throw std::logic_error("the parts of the index disagree");
  };
  Parcels parcels;
  for (const RowView row : snapshot.query(snapshot.box())) {
    const Parcel parcel{row.get<std::int64_t>("x"), row.get<std::int64_t>("y"),
                        row.get<std::int64_t>("weight"), std::string(row.get<std::string_view>("label"))};
    require(parcels.emplace(row.id(), parcel).second);
  }
  require(snapshot.size() == parcels.size());
  require(parcels.empty() || snapshot.fetch(parcels.begin()->first).next_batch() != nullptr);
  if (snapshot.schema().keys().size() > 2) {
    const auto late =
        std::ranges::count_if(parcels, [](const auto& entry) { return entry.second.label >= "M"; });
    require(snapshot.count(snapshot.box().at_least("label", "M")) == static_cast<std::uint64_t>(late));
  }
  for (const std::int64_t low : {10, 30, 55}) {
    const std::int64_t high = low + 40;
    const auto inside = std::ranges::count_if(parcels, [&](const auto& entry) {
      return std::min(entry.second.x, entry.second.y) >= low &&
             std::max(entry.second.x, entry.second.y) <= high;
    });
    const Box box = snapshot.box().between("x", low, high).between("y", low, high);
    require(snapshot.count(box, {.plan = Plan::tree}) == static_cast<std::uint64_t>(inside));
  }
  return parcels;
}

/// Through a new handle, after the index's own check. Nothing if no index is there.
inline std::optional<Parcels> checked_parcels_at(const std::filesystem::path& path) {
  if (!std::filesystem::exists(path)) return std::nullopt;
  const Snapshot snapshot = Index::open(path).read();
  snapshot.check({.threads = 1});
  return parcels_in(snapshot);
}

}  // namespace rangefold::testing
