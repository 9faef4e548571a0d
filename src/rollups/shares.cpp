#include "rollups/shares.hpp"

#include "rollups/worth.hpp"

namespace rangefold {

namespace {

/// Slabs are not worth a search if the rows would still cost this share of what they do without.
constexpr double most_left_to_rows = 0.7;

/// Gives the widest slabs that lie in the box and in one group to their rollups, then the finer ones.
std::optional<Shares> share_slabs(const RunRollups& run, const Worth& worth, const KeyBox& box,
                                  std::span<const GroupKey> by, std::span<const Rollup* const> widest_first) {
  const unsigned key = widest_first.front()->keys[0];
  const std::span<const Word> firsts = run.slabs(key);
  const auto words_in = [&](std::size_t begin, std::size_t end) {
    return WordRange{firsts[begin], end < firsts.size() ? firsts[end] - 1 : max_word};
  };
  // The first slab reaches to words that stand for no key, and so have no bin.
  const auto is_in_one_group = [&](WordRange words) {
    return std::ranges::all_of(by, [&](const GroupKey& one) {
      return one.column != key || (words.low != 0 && one.bin_of(words.low).last >= words.high);
    });
  };
  // The slabs that each rollup takes, and last those that are left for the rows.
  std::vector<std::vector<WordRange>> taken(widest_first.size() + 1);
  std::size_t rolled_up = 0;
  std::size_t left = 0;
  const auto give = [&](std::size_t owner, std::size_t begin, std::size_t end) {
    std::vector<WordRange>& own = taken[owner];
    !own.empty() && own.back().high + 1 == begin ? void(own.back().high = end - 1)
                                                 : own.push_back({begin, end - 1});
    (owner < widest_first.size() ? rolled_up : left) += end - begin;
  };
  const std::size_t last = last_at_most(firsts.data(), firsts.size(), box.high(key));
  for (std::size_t begin = last_at_most(firsts.data(), firsts.size(), box.low(key)), end = 0; begin <= last;
       begin = end) {
    for (std::size_t owner = 0; owner <= widest_first.size(); ++owner) {
      const std::size_t span = owner < widest_first.size() ? widest_first[owner]->slab_span : 1;
      if (begin % span != 0) continue;
      end = std::min(begin + span, firsts.size());
      const WordRange words = words_in(begin, end);
      const Placement placement = box.place(key, words.low, words.high);
      if (placement == Placement::outside) break;
      if (owner < widest_first.size() && (placement != Placement::inside || !is_in_one_group(words)))
        continue;
      give(owner, begin, end);
      break;
    }
  }
  // Each piece that is left costs its own rows and those of the leaves that its edges run through.
  const double piece = std::max(worth.edge_share() * static_cast<double>(firsts.size()) - 1, 0.0);
  if (static_cast<double>(left) + piece * (static_cast<double>(taken.back().size()) - 2) >=
          most_left_to_rows * static_cast<double>(rolled_up + left) ||
      rolled_up == 0)
    return std::nullopt;

  Shares shares;
  for (const WordRange range : taken.back()) {
    const WordRange words = words_in(range.low, range.high + 1);
    if (KeyBox part = box; part.narrow(key, words.low, words.high)) shares.rest.push_back(part);
  }
  for (std::size_t owner = 0; owner < widest_first.size(); ++owner) {
    const Rollup* rollup = widest_first[owner];
    for (WordRange& range : taken[owner])
      range = {range.low / rollup->slab_span, range.high / rollup->slab_span};
    if (!taken[owner].empty()) shares.searches.push_back({rollup, WordSet(std::move(taken[owner]))});
  }
  return shares;
}

}  // namespace

std::optional<Shares> share_box(const RunRollups& run, const KeyBox& box, const RollupQuestion& question) {
  const std::span<const GroupKey> by = question.keys;
  std::uint32_t needed = box.restricted();
  for (const GroupKey& one : by) needed |= 1U << one.column;
  const Rollup* whole = nullptr;
  std::array<const Rollup*, 2> sliced{};  // With wide slabs and with narrow ones.
  for (const Rollup& rollup : run.list().all()) {
    const std::uint32_t lacking = needed & ~rollup.whole_keys();
    // With one key alone, the row tree's own summaries do what slabs would.
    if (lacking != 0 && (rollup.slab_span == 0 || lacking != 1U << rollup.keys[0] || lacking == needed))
      continue;
    const Rollup*& rival = lacking == 0 ? whole : sliced[rollup.slab_span == 1 ? 1 : 0];
    if (rival == nullptr || rollup.tuples < rival->tuples) rival = &rollup;
  }
  std::span<const Rollup* const> widest_first = sliced;
  if (sliced[0] == nullptr || (sliced[1] != nullptr && (sliced[0]->keys[0] != sliced[1]->keys[0] ||
                                                        sliced[0]->tuples > sliced[1]->tuples)))
    widest_first = widest_first.last(1);
  if (sliced[1] == nullptr) widest_first = std::span(sliced).first(1);
  const Rollup* finest = widest_first.back();
  if (finest != nullptr || question.most_pages < any_pages) {
    const Worth worth(run.spec(), run.list().rows, run.list().slab_keys);
    const double most_time = question.most_pages * Worth::leaf_time;
    if (whole != nullptr && worth.time(*whole, needed) > most_time) whole = nullptr;
    if (finest != nullptr &&
        worth.time(*finest, needed) < (whole == nullptr ? most_time : worth.time(*whole, needed))) {
      if (std::optional<Shares> shares = share_slabs(run, worth, box, by, widest_first)) return shares;
    }
  }
  if (whole == nullptr) return std::nullopt;
  return Shares{{{whole}}};
}

}  // namespace rangefold
