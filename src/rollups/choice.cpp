#include "rollups/choice.hpp"

#include <random>

#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace {

/// Bounds the work of merging changes into one rollup, whatever the size of the run.
constexpr RowCount most_tuples_ever = 1 << 19;
/// Each rollup that no other covers costs a pass over the rows.
constexpr std::ptrdiff_t most_passes = 20;
constexpr std::size_t most_estimates = 400;
/// A rollup is not worth keeping beside one that covers it with fewer than this many times its tuples.
constexpr double least_gain = 1.5;
constexpr RowCount least_rows_without_trees = 1 << 15;
/// Up to here, searching a rollup on both of two keys takes about as long as searching a plane.
constexpr RowCount tuples_like_a_plane = 4096;

/// What a rollup must be worth. Tiny nodes lower the bar, so that few rows get rollups of every kind.
struct Thresholds {
  RowCount least_rows;
  RowCount rows_per_tuple;
  double bytes_per_row;  ///< For all rollups together.
  unsigned slabs;
  std::uint16_t coarse_span;

  static Thresholds of(const RowTreeSpec& spec) {
    if (spec.node_size.limit != 0) return {RowCount{16} * spec.node_size.limit, 2, 200, 12, 4};
    return {1 << 15, 32, 5, max_slabs, 16};
  }
};

bool may_have_rollups(const RowTreeSpec& spec, RowCount rows) {
  return std::popcount(spec.split_keys) > 1 && rows >= Thresholds::of(spec).least_rows;
}

/// The keys of some rows, column by column.
class KeySample {
 public:
  KeySample(const RowTreeSpec& spec, RowCount rows) : rows_(rows), columns_(spec.shape.keys) {}

  [[nodiscard]] std::size_t wanted() const {
    return std::clamp<RowCount>(rows_ / 16, 2048, (1 << 18) / std::max<std::size_t>(columns_.size(), 8));
  }
  void add(unsigned key, Word word) { columns_[key].push_back(word); }

  /// Cuts a key into slabs of about equally many rows, and from then on has their numbers for its words.
  std::vector<Word> cut_into_slabs(unsigned key, unsigned count) {
    std::vector<Word> words = columns_[key];
    std::erase(words, missing_number);
    std::ranges::sort(words);
    std::vector<Word> firsts{0};
    for (std::size_t slab = 1; slab < count && !words.empty(); ++slab) {
      const Word first = words[slab * words.size() / count];
      if (first > firsts.back()) firsts.push_back(first);
    }
    for (Word& word : columns_[key]) word = last_at_most(firsts.data(), firsts.size(), word);
    return firsts;
  }

  /// Among all the rows, from how many the sample has once and twice (Chao, 1984). It errs low on skewed
  /// data.
  RowCount estimate_tuples(const Rollup& rollup) {
    const std::size_t size = columns_[0].size();
    hashes_.assign(size, 1);
    for (unsigned at = 0; at < rollup.width; ++at) {
      const std::vector<Word>& words = columns_[rollup.keys[at]];
      const int shift = at == 0 && rollup.slab_span != 0 ? std::countr_zero(rollup.slab_span) : 0;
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
    return reached[0] + std::min(once * once / (2 * twice + 2), once * (rows_ - size) / size);
  }

 private:
  RowCount rows_;
  std::vector<std::vector<Word>> columns_;
  std::vector<Word> hashes_;
  std::vector<Word> slots_;
};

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
      for (auto next = singles.rbegin(); next != singles.rend() && next->keys[0] != base.keys[width - 2];
           ++next) {
        Rollup rollup = with_key(base, next->keys[0]);
        if (std::ranges::any_of(too_large, [&](const Rollup& part) { return rollup.covers(part); })) continue;
        if (++estimates > most_estimates) break;
        rollup.tuples = std::max({sample.estimate_tuples(rollup), base.tuples, next->tuples});
        (rollup.tuples <= most_tuples ? wider : too_large).push_back(rollup);
      }
    }
    std::ranges::stable_sort(wider, {}, &Rollup::tuples);
    all.insert(all.end(), wider.begin(), wider.end());
    narrower = std::move(wider);
  }
  return all;
}

/// About what a tuple takes in its page.
double tuple_bytes(const RowShape& shape, const Rollup& rollup) {
  double bytes = 2.0 * (rollup.width + 1);
  for (unsigned value = 0; value < std::min(shape.values, max_rolled_values); ++value)
    bytes += shape.value_is_float(value) ? 24 : 6;
  return bytes;
}

/// Takes each candidate in turn that the space and the passes allow.
std::vector<Rollup> keep_affordable(const RowShape& shape, const std::vector<Rollup>& candidates,
                                    double most_bytes) {
  std::vector<Rollup> kept;
  for (const Rollup& candidate : candidates) {
    const auto stands_in_for = [](const Rollup& finer, const Rollup& other) {
      return finer.covers(other) &&
             static_cast<double>(finer.tuples) < least_gain * static_cast<double>(other.tuples);
    };
    if (std::ranges::any_of(kept, [&](const Rollup& finer) { return stands_in_for(finer, candidate); }))
      continue;
    std::vector<Rollup> tried = kept;
    std::erase_if(tried, [&](const Rollup& other) { return stands_in_for(candidate, other); });
    tried.push_back(candidate);
    double bytes = 0;
    for (const Rollup& rollup : tried)
      bytes += static_cast<double>(rollup.tuples) * tuple_bytes(shape, rollup);
    if (tried.size() > max_rollups || bytes > most_bytes) continue;
    const auto needs_pass = [&](const Rollup& own) {
      return std::ranges::none_of(tried,
                                  [&](const Rollup& finer) { return &finer != &own && finer.covers(own); });
    };
    if (std::ranges::count_if(tried, needs_pass) <= most_passes) kept = std::move(tried);
  }
  return kept;
}

RollupChoice choose_on(KeySample& sample, const RowTreeSpec& spec, RowCount rows) {
  const Thresholds thresholds = Thresholds::of(spec);
  const RowCount most_tuples = std::min(rows / thresholds.rows_per_tuple, most_tuples_ever);
  std::vector<Rollup> singles;
  std::uint32_t continuous = 0;
  for_each_bit(spec.split_keys, [&](unsigned key) {
    Rollup single = with_key({}, key);
    single.tuples = sample.estimate_tuples(single);
    single.tuples <= most_tuples ? singles.push_back(single) : void(continuous |= 1U << key);
  });
  if (singles.empty()) return {};
  std::ranges::stable_sort(singles, {}, &Rollup::tuples);

  RollupChoice choice{.most_tuples = 2 * most_tuples};
  std::vector<Rollup> slabs_alone;
  // With more continuous keys, the edge of a slab would run through most of the leaves.
  if (std::popcount(continuous) <= static_cast<int>(max_slab_keys)) choice.slab_keys = continuous;
  for_each_bit(choice.slab_keys, [&](unsigned key) {
    choice.slabs.push_back(sample.cut_into_slabs(key, thresholds.slabs));
    for (const std::uint16_t span : {thresholds.coarse_span, std::uint16_t{1}})
      slabs_alone.push_back(with_key({.slab_span = span}, key));
  });
  choice.rollups = keep_affordable(spec.shape, find_candidates(sample, singles, slabs_alone, most_tuples),
                                   thresholds.bytes_per_row * static_cast<double>(rows));
  if (std::ranges::all_of(choice.rollups, [](const Rollup& rollup) { return rollup.slab_span == 0; })) {
    choice.slab_keys = 0;
    choice.slabs.clear();
  }

  const bool is_like_plane = std::ranges::any_of(choice.rollups, [&](const Rollup& rollup) {
    return rollup.whole_keys() == spec.split_keys && rollup.tuples <= tuples_like_a_plane;
  });
  const bool is_tree_dear = std::popcount(spec.split_keys) > 2 && std::popcount(continuous) <= 1;
  choice.replaces_trees =
      rows >= least_rows_without_trees && !choice.rollups.empty() && (is_like_plane || is_tree_dear);
  return choice;
}

}  // namespace

RollupChoice choose_rollups(const RowTreeSpec& spec, const Spool& rows) {
  if (!may_have_rollups(spec, rows.size())) return {};
  KeySample sample(spec, rows.size());
  visit_sample(rows, sample.wanted(), [&](const Word* row) {
    for (unsigned key = 0; key < spec.shape.keys; ++key) sample.add(key, row[key]);
  });
  return choose_on(sample, spec, rows.size());
}

RollupChoice choose_rollups(const Pages& pages, const RowTreeSpec& spec, const Subtree& rows) {
  if (!may_have_rollups(spec, rows.rows())) return {};
  KeySample sample(spec, rows.rows());
  const RowCount mean_gap = (rows.rows() + sample.wanted() - 1) / sample.wanted();
  std::minstd_rand random(1);
  RowTree tree(pages, spec);
  LeafCursor cursor(tree, tree.read(rows.ref()), {}, false);
  RowCount row = 0;
  while (const std::optional<LeafRows> next = cursor.next()) {
    const PackedPage leaf(pages, next->leaf);
    for (; row < leaf.rows(); row += 1 + random() % (2 * mean_gap - 1)) {
      for (unsigned key = 0; key < spec.shape.keys; ++key) sample.add(key, leaf.column(key)[row]);
    }
    row -= leaf.rows();
  }
  return choose_on(sample, spec, rows.rows());
}

RowTreeSpec led_by(RowTreeSpec spec, std::uint32_t slab_keys, RowCount rows) {
  // About eight levels above the leaves are left for the other keys.
  const unsigned levels = std::bit_width(rows / spec.least_leaf_capacity() >> 9);
  spec.lead_keys = slab_keys;
  spec.lead_depth = std::min<unsigned>(levels, std::countr_zero(max_slabs)) * std::popcount(slab_keys);
  return spec;
}

}  // namespace rangefold
