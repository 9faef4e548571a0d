#pragma once

/// The work of the in-memory containers, counted and not timed: calls on an inner structure, and comparisons.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <random>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "rangefold/memory.hpp"

namespace rangefold::counted {

/// Answers how many records it holds. Each record that is still in it when it is destroyed counts as an
/// update, since a real structure would have to free it. If it `is_slow`, each of these counts as the
/// logarithm of its size: an extra factor, for the limits on growth to reject.
template <class RecordType, bool is_slow = false>
class Tally {
 public:
  using Record = RecordType;
  using Question = std::monostate;
  using Answer = std::size_t;

  static inline std::size_t updates = 0;
  static inline std::size_t questions = 0;

  Tally() = default;
  Tally(const Tally&) = delete;
  Tally& operator=(const Tally&) = delete;
  ~Tally() { updates += size_ * cost(); }

  void insert(const Record& /*record*/) {
    updates += cost();
    ++size_;
  }
  void erase(const Record& /*record*/) {
    updates += cost();
    --size_;
  }
  [[nodiscard]] Answer ask(Question /*question*/) const {
    questions += cost();
    return size_;
  }
  static Answer combine(Answer first, Answer second) { return first + second; }

 private:
  [[nodiscard]] std::size_t cost() const { return is_slow ? std::bit_width(size_ + 1) : 1; }

  std::size_t size_ = 0;
};

struct ComparedKey {
  static inline std::size_t comparisons = 0;

  bool operator<(const ComparedKey& other) const {
    ++comparisons;
    return value < other.value;
  }

  std::size_t value;
};

enum class Workload : std::uint8_t { ascending, descending, zigzag, random };

inline constexpr std::array workloads{Workload::ascending, Workload::descending, Workload::zigzag,
                                      Workload::random};

[[nodiscard]] inline std::string_view name_of(Workload workload) {
  constexpr std::array names{"ascending", "descending", "zigzag", "random"};
  return names.at(static_cast<std::size_t>(workload));
}

/// The keys 0 to `count` - 1, in the workload's order. Zigzag takes the lowest and the highest in turn.
[[nodiscard]] inline std::vector<std::size_t> keys_of(Workload workload, std::size_t count) {
  std::vector<std::size_t> keys(count);
  std::iota(keys.begin(), keys.end(), 0);
  if (workload == Workload::descending) {
    std::reverse(keys.begin(), keys.end());
  } else if (workload == Workload::zigzag) {
    for (std::size_t& key : keys) key = key % 2 == 0 ? key / 2 : count - 1 - key / 2;
  } else if (workload == Workload::random) {
    // std::shuffle differs between standard libraries, and these counts must not.
    std::mt19937_64 random(1);
    for (std::size_t left = count; left > 1; --left) std::swap(keys[left - 1], keys[random() % left]);
  }
  return keys;
}

struct Work {
  double mean_updates = 0;
  double mean_questions = 0;
  double largest_update = 0;
};

/// Inserts `count` keys, asks about random ranges, then erases the keys in the order they came.
template <Balance policy, bool is_slow = false>
[[nodiscard]] Work measure(Workload workload, std::size_t count) {
  using Inner = Tally<std::size_t, is_slow>;
  constexpr std::size_t queries = 2000;
  const std::vector<std::size_t> keys = keys_of(workload, count);
  RangeRestricted<Inner, std::identity, policy> tree;
  Work work;
  const auto note_update = [&] {
    work.mean_updates += static_cast<double>(Inner::updates) / static_cast<double>(2 * count);
    work.largest_update =
        std::max(work.largest_update, static_cast<double>(std::exchange(Inner::updates, 0)));
  };

  Inner::updates = 0;
  for (const std::size_t key : keys) {
    tree.insert(key);
    note_update();
  }

  Inner::questions = 0;
  std::mt19937_64 random(2);
  for (std::size_t query = 0; query < queries; ++query) {
    const auto [low, high] = std::minmax({random() % count, random() % count});
    if (tree.ask({{low, high}, {}}) != high - low + 1) throw std::runtime_error("a count is wrong");
  }
  work.mean_questions = static_cast<double>(Inner::questions) / queries;

  for (const std::size_t key : keys) {
    if (!tree.erase(key)) throw std::runtime_error("a record is lost");
    note_update();
  }
  return work;
}

}  // namespace rangefold::counted
