#include "rollups/worth.hpp"

#include <cmath>
#include <unordered_map>

namespace rangefold {

namespace {

/// Each rollup that no other covers costs a pass over the rows.
constexpr std::ptrdiff_t most_passes = 18;
/// A rollup must make some question this many times as fast.
constexpr double least_gain = 1.5;
/// Of questions on one key, on two, and so on.
constexpr std::array<double, max_rollup_keys + 1> shares_by_width{0, 0.5, 1, 1, 0.3, 0.2, 0.1};

/// Visits each set of keys that a rollup can answer for.
template <class Visit>
void for_each_question(const Rollup& rollup, Visit&& visit) {
  const std::uint32_t slab_key = rollup.slab_span == 0 ? 0 : 1U << rollup.keys[0];
  const std::uint32_t whole = rollup.whole_keys();
  for (std::uint32_t keys = whole; keys != 0; keys = (keys - 1) & whole) {
    visit(keys);
    if (slab_key != 0) visit(keys | slab_key);
    if (rollup.slab_span == 1) visit(keys | slab_key | Worth::by_slabs);
  }
}

}  // namespace

Worth::Worth(const RowTreeSpec& spec, RowCount rows, std::uint32_t slab_keys)
    : spec_(spec), rows_(static_cast<double>(rows)), slab_keys_(slab_keys), slabs_(slab_count(spec, rows)) {
  const int leads = std::popcount(slab_keys);
  edge_share_ = std::max(1 / slabs_, std::exp2(-1.0 * lead_depth(spec, leads, rows) / std::max(leads, 1)));
  if (spec.node_size.limit != 0) edge_share_ = 0;
  const unsigned keys = std::popcount(spec.split_keys);
  double sets = 1;
  for (unsigned width = 1; width <= std::min(keys, max_rollup_keys); ++width) {
    sets *= (keys + 1.0 - width) / width;
    weights_[width] = shares_by_width[width] / sets;
  }
}

double Worth::scan_time(std::uint32_t keys) const {
  // With one key that has slabs, the row tree's own summaries answer for all but the edges.
  return std::has_single_bit(keys) && (keys & slab_keys_) != 0 ? rows_ * edge_share_ : rows_;
}

double Worth::time(const Rollup& rollup, std::uint32_t keys) const {
  // A search takes as long to set out as a few leaves do.
  const double fixed = spec_.node_size.limit == 0 ? 8 * leaf_time : 0;
  if ((keys & ~by_slabs & ~rollup.whole_keys()) == 0) return fixed + rollup.tuples;
  if ((keys & by_slabs) != 0) return fixed + rollup.tuples + rows_ * edge_share_;
  return fixed + rollup.tuples / 2.0 + 2 * rows_ * std::max(rollup.slab_span / slabs_, edge_share_);
}

double Worth::bytes(const Rollup& rollup) const {
  double each = 2.5 + 0.8 * rollup.width;
  for (unsigned value = 0; value < std::min(spec_.shape.values, max_rolled_values); ++value)
    each += spec_.shape.value_is_float(value) ? 9 : 5;
  return each * rollup.tuples + (spec_.node_size.limit == 0 ? page_bytes : 0);
}

std::vector<std::size_t> worthiest(const Worth& worth, std::span<const Rollup> candidates,
                                   double room_bytes) {
  // Each question's logarithm of time so far, and for each candidate what it would make of its questions'.
  std::unordered_map<std::uint32_t, double> log_times;
  struct Offer {
    double* log_time;
    double offered;
    double weight;
  };
  std::vector<std::vector<Offer>> offers(candidates.size());
  for (std::size_t at = 0; at < candidates.size(); ++at) {
    for_each_question(candidates[at], [&](std::uint32_t keys) {
      double& log_time = log_times.try_emplace(keys, std::log(worth.scan_time(keys) + 1)).first->second;
      offers[at].push_back({&log_time, std::log(worth.time(candidates[at], keys)), worth.weight(keys)});
    });
  }

  std::vector<std::size_t> kept;
  const auto needs_pass = [&](std::size_t own) {
    return std::ranges::none_of(
        kept, [&](std::size_t finer) { return finer != own && candidates[finer].covers(candidates[own]); });
  };
  for (double room = room_bytes; kept.size() < max_rollups;) {
    std::optional<std::size_t> best;
    double best_value = 0;
    for (std::size_t at = 0; at < candidates.size(); ++at) {
      double saved = 0;
      for (const Offer& offer : offers[at])
        saved += *offer.log_time - offer.offered > std::log(least_gain)
                     ? offer.weight * (*offer.log_time - offer.offered)
                     : 0;
      const double bytes = saved > 0 ? worth.bytes(candidates[at]) : 1;
      if (bytes > room || saved / bytes <= best_value) continue;
      best = at;
      best_value = saved / bytes;
    }
    if (!best) break;
    kept.push_back(*best);
    if (std::ranges::count_if(kept, needs_pass) > most_passes) {
      kept.pop_back();
    } else {
      room -= worth.bytes(candidates[*best]);
      for (const Offer& offer : offers[*best]) *offer.log_time = std::min(*offer.log_time, offer.offered);
    }
    offers[*best].clear();
  }
  return kept;
}

}  // namespace rangefold
