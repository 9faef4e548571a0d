#pragma once

/// Bounded balance, and the constants of 1979, sections 2 and 3.

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace rangefold {

/// How a tree keeps its height logarithmic. It changes costs, never an answer.
///
/// Nested trees bound every update if every level is `worst_case`. That covers freeing too: a discarded AUX
/// is emptied through `erase`, a few records an update. Building, copying, `rebuild()`, `clear()` and the
/// destructor do all their work at once.
enum class Balance : std::uint8_t {
  rebuild,     ///< Rebuilds the highest subtree that is out of balance (1978, section 3).
  rotate,      ///< Rotates, and rebuilds at once each AUX that this changes (1979, section 2).
  worst_case,  ///< Rotates, and spreads that rebuilding over later updates (1979, section 3).
  none,        ///< Does not: the height depends on the order of the updates (1978, section 2).
};

/// The rare steps of the algorithm, for those who count them.
enum class TreeEvent : std::uint8_t {
  panic,  ///< A subtree is rebuilt for its balance: REBALANCE in 1978, PANIC in 1979.
  single_rotation,
  double_rotation,
  query_through_flag,
};

/// The default observer. An observer is told of each event, and of the rank of the node concerned.
struct Unobserved {
  static void on(TreeEvent /*event*/, std::size_t /*rank*/) {}
};

namespace detail {

// The row of Table 1 (1979) with the most slack between alpha and alpha_prime.
inline constexpr double alpha_prime = 0.2;  ///< Every child holds at least this share of its parent.
inline constexpr double alpha = 0.23809;    ///< So does each child of a node just rotated (Lemma 3).
inline constexpr double gamma = 0.65;       ///< Chooses between the single and the double rotation.

/// The paper's rho, for either child.
[[nodiscard]] inline double share(std::size_t child_rank, std::size_t parent_rank) {
  return static_cast<double>(child_rank) / static_cast<double>(parent_rank);
}

/// Imbalance: 0 for a node that is alpha-balanced, 2 for one that is only just alpha_prime-balanced.
[[nodiscard]] inline double beta(std::size_t left_rank, std::size_t right_rank) {
  const double rho = share(std::min(left_rank, right_rank), left_rank + right_rank);
  return 2 * std::max(0.0, alpha - rho) / (alpha - alpha_prime);
}

inline constexpr double rotate_above_beta = 1;
inline constexpr double panic_above_beta = 2;

/// The paper's c: how many fixups one update does around a node of its path.
///
/// Lemma 7 needs a c in the tens of thousands, but Lemma 8 uses it only while a node waits for its
/// rotation, and any fixed part of that wait will do. So c starts small and doubles as the node nears
/// PANIC: it is bounded by a constant, it is large enough in the end, and it hardly ever gets there.
[[nodiscard]] inline std::size_t fixups_allowed(std::size_t left_rank, std::size_t right_rank) {
  constexpr std::size_t at_leisure = 8;
  constexpr double hurry_above_beta = 1.25;
  constexpr double most_doublings = 16;
  // The worst that the next update can do is to erase from the lighter child.
  const double next_beta = beta(std::min(left_rank, right_rank) - 1, std::max(left_rank, right_rank));
  const double urgency = (next_beta - hurry_above_beta) / (panic_above_beta - hurry_above_beta);
  return at_leisure << static_cast<unsigned>(most_doublings * std::clamp(urgency, 0.0, 1.0));
}

}  // namespace detail
}  // namespace rangefold
