#include "rollups/choice.hpp"

#include "rollups/worth.hpp"

namespace rangefold {

namespace {

/// Bounds the search of one rollup, whatever the size of the run.
constexpr RowCount most_tuples_ever = 1 << 19;
constexpr double bytes_per_row = 6;
/// Estimates err low, so they are given only this much of the room.
constexpr double share_for_estimates = 0.75;
constexpr std::size_t most_estimates = 600;
constexpr RowCount least_rows_without_trees = 1 << 15;
/// Up to here, searching a rollup on both of two keys takes about as long as searching a plane.
constexpr RowCount tuples_like_a_plane = 4096;

bool may_have_rollups(const RowTreeSpec& spec, RowCount rows) {
  // Tiny nodes lower the bar, so that few rows get rollups of every kind.
  return std::popcount(spec.split_keys) > 1 &&
         rows >= (spec.node_size.limit == 0 ? 1 << 14 : 16 * spec.node_size.limit);
}

/// The keys of some rows, column by column.
class KeySample {
 public:
  KeySample(const RowTreeSpec& spec, RowCount rows)
      : rows_(rows), columns_(spec.shape.keys), slabs_(spec.shape.keys) {}

  [[nodiscard]] std::size_t wanted() const {
    return std::clamp<RowCount>(rows_ / 16, 2048, (1 << 18) / std::max<std::size_t>(columns_.size(), 8));
  }
  void add(unsigned key, Word word) { columns_[key].push_back(word); }

  /// Returns the first words of a key's slabs.
  std::vector<Word> cut(const RowTreeSpec& spec, unsigned key) {
    std::vector<Word> firsts = cut_into_slabs(spec.shape, key, columns_[key], slab_count(spec, rows_));
    for (const Word word : columns_[key])
      slabs_[key].push_back(last_at_most(firsts.data(), firsts.size(), word));
    return firsts;
  }

  /// Among all the rows, from how many the sample has once and twice (Chao, 1984). It errs low on skewed
  /// data.
  std::uint32_t estimate_tuples(const Rollup& rollup) {
    const std::size_t size = columns_[0].size();
    hashes_.assign(size, 1);
    for (unsigned at = 0; at < rollup.width; ++at) {
      const bool is_slab = at == 0 && rollup.slab_span != 0;
      const std::vector<Word>& words = (is_slab ? slabs_ : columns_)[rollup.keys[at]];
      const int shift = is_slab ? std::countr_zero(rollup.slab_span) : 0;
      for (std::size_t row = 0; row < size; ++row) {
        const Word mixed = (hashes_[row] ^ words[row] >> shift) * 0x9e3779b97f4a7c15;
        hashes_[row] = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93;
      }
    }
    // A slot has a hash, but for its lowest two bits, which count up to three.
    const int slot_bits = static_cast<int>(std::bit_width(size)) + 1;
    slots_.assign(std::size_t{1} << slot_bits, 0);
    std::array<RowCount, 4> reached{};
    for (const Word hash : hashes_) {
      std::size_t slot = hash >> (64 - slot_bits);
      while (slots_[slot] != 0 && (slots_[slot] ^ hash) > 3) slot = (slot + 1) & (slots_.size() - 1);
      const Word times = slots_[slot] & 3;
      ++reached[times];
      slots_[slot] = (hash & ~Word{3}) | std::min<Word>(times + 1, 3);
    }
    const RowCount once = reached[0] - reached[1];
    const RowCount twice = reached[1] - reached[2];
    const RowCount unseen = std::min(once * once / (2 * twice + 2), once * (rows_ - size) / size);
    return std::min<RowCount>(reached[0] + unseen, UINT32_MAX);
  }

 private:
  RowCount rows_;
  std::vector<std::vector<Word>> columns_;
  std::vector<std::vector<Word>> slabs_;  ///< Their numbers, for the keys that were cut.
  std::vector<Word> hashes_;
  std::vector<Word> slots_;
};

auto smallest_first(const Rollup& rollup) {
  return std::tuple(rollup.tuples, rollup.keys, rollup.slab_span);
}

Rollup with_key(Rollup rollup, unsigned key) {
  rollup.keys[rollup.width++] = key;
  return rollup;
}

/// Those with few enough tuples, the narrowest first and then the smallest. `singles` ascend by their tuples,
/// and each rollup has its keys in that order, so that the pages of one are narrow in as many keys as can be.
std::vector<Rollup> find_candidates(KeySample& sample, const std::vector<Rollup>& singles,
                                    std::vector<Rollup> slabs_alone, RowCount most_tuples) {
  std::vector<Rollup> all = singles;
  std::vector<Rollup> narrower = std::move(slabs_alone);
  narrower.insert(narrower.begin(), singles.begin(), singles.end());
  std::vector<Rollup> too_large;
  std::size_t estimates = 0;
  for (unsigned width = 2; width <= max_rollup_keys; ++width) {
    std::vector<Rollup> wider;
    for (const Rollup& base : narrower) {
      const bool has_whole_key = base.whole_keys() != 0;
      for (auto next = singles.rbegin();
           next != singles.rend() && !(has_whole_key && next->keys[0] == base.keys[width - 2]); ++next) {
        if (base.slab_span != 0 && next->keys[0] == base.keys[0]) continue;
        Rollup rollup = with_key(base, next->keys[0]);
        if (std::ranges::any_of(too_large, [&](const Rollup& part) { return rollup.covers(part); })) continue;
        if (++estimates > most_estimates) break;
        rollup.tuples = std::max({sample.estimate_tuples(rollup), base.tuples, next->tuples});
        (rollup.tuples <= most_tuples ? wider : too_large).push_back(rollup);
      }
    }
    std::ranges::sort(wider, {}, smallest_first);
    all.insert(all.end(), wider.begin(), wider.end());
    narrower = std::move(wider);
  }
  return all;
}

RollupChoice choose_on(KeySample& sample, const RowTreeSpec& spec, RowCount rows, RowCount larger_run) {
  const bool is_tiny = spec.node_size.limit != 0;
  // A small run has nearly as many tuples as a large one, and would set the pace without its rollups.
  const double ampler = std::clamp(static_cast<double>(larger_run) / static_cast<double>(2 * rows), 1.0, 3.0);
  const auto most_tuples = std::min(
      static_cast<RowCount>(static_cast<double>(rows) * (is_tiny ? 0.5 : ampler / 12)), most_tuples_ever);
  const RowCount most_few_values =
      is_tiny ? rows / 4 : std::min(std::max<RowCount>(rows / 256, 4096), rows / 12);
  std::vector<Rollup> singles;
  std::uint32_t continuous = 0;
  for_each_bit(spec.split_keys, [&](unsigned key) {
    Rollup single = with_key({}, key);
    single.tuples = sample.estimate_tuples(single);
    if (single.tuples <= most_tuples) singles.push_back(single);
    if (single.tuples > most_few_values) continuous |= 1U << key;
  });
  if (continuous == spec.split_keys) return {};
  std::ranges::sort(singles, {}, smallest_first);

  RollupChoice choice{.most_tuples = 2 * most_tuples,
                      .most_bytes = static_cast<double>(rows) * (is_tiny ? 200 : ampler * bytes_per_row)};
  // With more continuous keys, the edge of a slab would run through most of the leaves.
  if (std::popcount(continuous) <= static_cast<int>(max_slab_keys)) choice.slabs.keys = continuous;
  if (continuous == 0 && singles.back().tuples >= 4 * slab_count(spec, rows))
    choice.slabs.keys = 1U << singles.back().keys[0];
  std::vector<Rollup> slabs_alone;
  for_each_bit(choice.slabs.keys, [&](unsigned key) {
    choice.slabs.firsts.push_back(sample.cut(spec, key));
    for (const std::uint8_t span : {wide_slab_span(spec), std::uint8_t{1}})
      slabs_alone.push_back(with_key({.slab_span = span}, key));
  });
  // Beside other keys, a continuous one makes too many tuples to be worth a pass. Its slabs serve there.
  const auto first_continuous = std::ranges::upper_bound(singles, most_few_values, {}, &Rollup::tuples);
  std::vector<Rollup> candidates =
      find_candidates(sample, {singles.begin(), first_continuous}, slabs_alone, most_tuples);
  candidates.insert(candidates.end(), first_continuous, singles.end());
  for (const std::size_t at :
       worthiest(Worth(spec, rows, choice.slabs.keys), candidates, share_for_estimates * choice.most_bytes))
    choice.rollups.push_back(candidates[at]);
  if (std::ranges::all_of(choice.rollups, [](const Rollup& rollup) { return rollup.slab_span == 0; }))
    choice.slabs = {};

  const bool is_like_plane = std::ranges::any_of(choice.rollups, [&](const Rollup& rollup) {
    return rollup.whole_keys() == spec.split_keys && rollup.tuples <= tuples_like_a_plane;
  });
  const bool is_tree_dear = std::popcount(spec.split_keys) > 2 && std::popcount(continuous) <= 1;
  choice.replaces_trees =
      rows >= least_rows_without_trees && !choice.rollups.empty() && (is_like_plane || is_tree_dear);
  return choice;
}

}  // namespace

RollupChoice choose_rollups(const RowTreeSpec& spec, const Spool& rows, RowCount larger_run) {
  if (!may_have_rollups(spec, rows.size())) return {};
  KeySample sample(spec, rows.size());
  visit_sample(rows, sample.wanted(), [&](const Word* row) {
    for (unsigned key = 0; key < spec.shape.keys; ++key) sample.add(key, row[key]);
  });
  return choose_on(sample, spec, rows.size(), larger_run);
}

}  // namespace rangefold
