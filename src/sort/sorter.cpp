#include "sort/sorter.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <cstring>
#include <random>

#include "kernels/prefetch.hpp"

namespace rangefold {

namespace {

constexpr std::size_t merge_width = 64;
constexpr std::size_t samples_per_part = 1024;
constexpr std::size_t prefetch_distance = 16;

/// Sorts records by reference. An entry is one word, which vqsort takes three times as fast as two: the
/// record's *place* in the low bits, and above them as much of its key as fits. Entries that tie there are
/// sorted again.
template <class RecordAt>
class SortEntries {
 public:
  /// `record_at` finds a record from its place, which is below `places`.
  SortEntries(std::size_t capacity, std::size_t places, SortOrder order, RecordAt record_at)
      : entries_(capacity), place_bits_(std::bit_width(places)), order_(order), record_at_(record_at) {}

  void add(std::size_t place) { entries_.data()[size_++] = place; }

  template <class Visit>
  void visit_in_order(Visit&& visit) {
    const std::span entries(entries_.data(), size_);
    sort(entries, order_.key);
    for_each(entries, [&](Word /*entry*/, const Word* record) { visit(record); });
  }

 private:
  [[nodiscard]] const Word* record_of(Word entry) const { return record_at_(entry & low_bits(place_bits_)); }

  template <class Visit>
  void for_each(std::span<Word> entries, Visit&& visit) const {
    for (std::size_t at = 0; at < entries.size(); ++at) {
      if (at + prefetch_distance < entries.size()) {
        const Word* later = record_of(entries[at + prefetch_distance]);
        prefetch(later);
        prefetch(later + 2);
      }
      visit(entries[at], record_of(entries[at]));
    }
  }

  /// By one word of the records, which agree in all that comes before it.
  void sort(std::span<Word> entries, unsigned word) {
    if (entries.size() <= 8) {
      std::ranges::sort(entries, {}, [&](Word entry) { return order_.of(record_of(entry)); });
      return;
    }
    Word low = max_word;
    Word high = 0;
    for_each(entries, [&](Word /*entry*/, const Word* record) {
      low = std::min(low, record[word]);
      high = std::max(high, record[word]);
    });
    if (low == high) return word == order_.id ? void() : sort(entries, order_.id);

    const unsigned place_bits = place_bits_;
    const unsigned dropped_bits = std::max<unsigned>(std::bit_width(high - low) + place_bits, 64) - 64;
    for_each(entries, [&](Word& entry, const Word* record) {
      entry = (record[word] - low) >> dropped_bits << place_bits | (entry & low_bits(place_bits));
    });
    sorter_(entries.data(), entries.size(), hwy::SortAscending());
    for (std::size_t begin = 0, end = 1; begin < entries.size(); begin = end++) {
      while (end < entries.size() && (entries[end] ^ entries[begin]) >> place_bits == 0) ++end;
      if (end - begin > 1) sort(entries.subspan(begin, end - begin), word);
    }
  }

  hwy::Sorter sorter_;
  WordArray entries_;
  std::size_t size_ = 0;
  unsigned place_bits_;
  SortOrder order_;
  RecordAt record_at_;
};

template <class Visit>
void visit_pile(const Spool& records, const Spool::Loaded& loaded, SortOrder order, Visit&& visit) {
  // A place is a block's number and an offset in it.
  unsigned offset_bits = 0;
  for (const auto block : loaded.blocks)
    offset_bits = std::max<unsigned>(offset_bits, std::bit_width(block.size()));
  const auto record_at = [blocks = loaded.blocks.data(), offset_bits](std::size_t place) {
    return blocks[place >> offset_bits].data() + (place & low_bits(offset_bits));
  };
  SortEntries entries(loaded.records, loaded.blocks.size() << offset_bits, order, record_at);
  for (std::size_t block = 0; block < loaded.blocks.size(); ++block) {
    records.for_each_in(loaded.blocks[block], [&](const Word* record) {
      entries.add(block << offset_bits | (record - loaded.blocks[block].data()));
    });
  }
  entries.visit_in_order(visit);
}

/// Eight bytes of a payload from `depth` on, as a word that compares as they do. Zeros follow its end.
Word word_at_depth(std::string_view payload, std::size_t depth) {
  Word word = 0;
  if (depth < payload.size())
    std::memcpy(&word, payload.data() + depth, std::min(sizeof(Word), payload.size() - depth));
  return __builtin_bswap64(word);
}

struct ByPayload {
  struct Key {
    Word key = 0;
    std::string_view id;  ///< The whole payload, which breaks the ties of its first word.

    auto operator<=>(const Key&) const = default;
  };

  RecordFormat format;

  [[nodiscard]] Key of(const Word* record) const {
    const std::string_view payload = format.string_of(record);
    return {word_at_depth(payload, 0), payload};
  }
};

/// An entry is a record's address below eight bytes of its payload. The payloads agree before `depth`.
void sort_payloads(std::span<hwy::uint128_t> entries, std::size_t depth, RecordFormat format,
                   const hwy::Sorter& sorter) {
  const auto payload_of = [format](const hwy::uint128_t& entry) {
    return format.string_of(std::bit_cast<const Word*>(entry.lo));
  };
  if (entries.size() <= 8) return void(std::ranges::sort(entries, {}, payload_of));
  for (hwy::uint128_t& entry : entries) entry.hi = word_at_depth(payload_of(entry), depth);
  sorter(entries.data(), entries.size(), hwy::SortAscending());
  for (std::size_t begin = 0, end = 1; begin < entries.size(); begin = end++) {
    while (end < entries.size() && entries[end].hi == entries[begin].hi) ++end;
    if (end - begin == 1) continue;
    // Those that end here come first, and differ in their lengths alone.
    const std::span tied = entries.subspan(begin, end - begin);
    const auto size_of = [&](const hwy::uint128_t& entry) { return payload_of(entry).size(); };
    const auto longer = std::partition(tied.begin(), tied.end(), [&](const hwy::uint128_t& entry) {
      return size_of(entry) <= depth + sizeof(Word);
    });
    std::ranges::sort(tied.begin(), longer, {}, size_of);
    sort_payloads({longer, tied.end()}, depth + sizeof(Word), format, sorter);
  }
}

template <class Visit>
void visit_pile(const Spool& records, const Spool::Loaded& loaded, ByPayload order, Visit&& visit) {
  std::vector<hwy::uint128_t> entries;
  entries.reserve(loaded.records);
  for (const std::span<const Word> block : loaded.blocks) {
    records.for_each_in(block,
                        [&](const Word* record) { entries.push_back({std::bit_cast<Word>(record), 0}); });
  }
  sort_payloads(entries, 0, order.format, hwy::Sorter());
  for (const hwy::uint128_t& entry : entries) visit(std::bit_cast<const Word*>(entry.lo));
}

std::vector<Spool::Reader> readers_of(std::span<const Spool> piles) {
  return {piles.begin(), piles.end()};
}

/// Merges with a tournament tree, in which each node keeps the loser of its match.
template <class Order, class Visit>
void merge_piles(std::vector<Spool::Reader> readers, Order order, Visit&& visit) {
  struct Player {
    decltype(order.of(nullptr)) key;
    std::size_t pile;
  };
  const std::size_t count = readers.size();
  const auto player = [&](std::size_t pile) -> Player {
    const Word* record = readers[pile].front();
    if (record == nullptr) return {{max_word}, count};
    return {order.of(record), pile};
  };
  const auto beats = [count](const Player& a, const Player& b) {
    if (a.key.key != b.key.key) return a.key.key < b.key.key;
    return a.pile == count || b.pile == count ? a.pile < b.pile
                                              : std::tie(a.key.id, a.pile) < std::tie(b.key.id, b.pile);
  };

  std::vector<Player> winners(2 * count);
  std::vector<Player> losers(count);
  for (std::size_t pile = 0; pile < count; ++pile) winners[count + pile] = player(pile);
  for (std::size_t node = count - 1; node > 0; --node) {
    std::tie(winners[node], losers[node]) = std::minmax(winners[2 * node], winners[2 * node + 1], beats);
  }
  for (Player winner = winners[1]; winner.pile != count;) {
    const std::size_t pile = winner.pile;
    visit(readers[pile].front());
    readers[pile].pop();
    winner = player(pile);
    for (std::size_t node = (count + pile) / 2; node > 0; node /= 2) {
      const std::array<Player, 2> match{winner, losers[node]};
      const bool upset = beats(match[1], match[0]);  // An index, not a branch: it is a coin toss.
      winner = match[upset ? 1 : 0];
      losers[node] = match[upset ? 0 : 1];
    }
  }
}

template <class Order, class Visit>
void sort_externally(const Spool& records, Order order, Visit&& visit) {
  constexpr bool is_by_payload = std::same_as<Order, ByPayload>;
  if constexpr (!is_by_payload) {
    if (is_sorted(records, order)) return records.for_each(visit);
  }
  std::vector<Spool> piles;
  for (Spool::BlockReader blocks(records); !blocks.is_done();) {
    const Spool::Loaded loaded =
        blocks.load(records.workspace().work_bytes(), (is_by_payload ? 2 : 1) * sizeof(Word));
    if (loaded.records == records.size()) return visit_pile(records, loaded, order, visit);
    Spool& pile = piles.emplace_back(records.empty_like(records.format()));
    visit_pile(records, loaded, order, [&](const Word* record) { pile.append(record); });
    pile.close();
  }
  while (piles.size() > merge_width) {
    const std::size_t merged = std::min(merge_width, piles.size() - merge_width + 1);
    Spool pile = records.empty_like(records.format());
    merge_piles(readers_of(std::span(piles).first(merged)), order,
                [&](const Word* record) { pile.append(record); });
    pile.close();
    piles.erase(piles.begin(), piles.begin() + static_cast<std::ptrdiff_t>(merged));
    piles.push_back(std::move(pile));
  }
  merge_piles(readers_of(piles), order, visit);
}

}  // namespace

bool is_sorted(const Spool& records, SortOrder order) {
  SortKey last;
  for (Spool::Reader reader(records); reader.front() != nullptr; reader.pop()) {
    const SortKey key = order.of(reader.front());
    if (key < last) return false;
    last = key;
  }
  return true;
}

void visit_sorted(const Spool& records, SortOrder order, const RecordVisitor& visit) {
  sort_externally(records, order, visit);
}

void visit_sorted_by_payload(const Spool& records, const RecordVisitor& visit) {
  if (!records.empty()) sort_externally(records, ByPayload{records.format()}, visit);
}

Spool sorted(const Spool& records, SortOrder order) {
  Spool result = records.empty_like(records.format());
  sort_externally(records, order, [&](const Word* record) { result.append(record); });
  return result;
}

void merge_sorted(const std::vector<const Spool*>& spools, SortOrder order, const RecordVisitor& visit) {
  std::vector<Spool::Reader> readers;
  readers.reserve(spools.size());
  for (const Spool* spool : spools) readers.emplace_back(*spool);
  merge_piles(std::move(readers), order, visit);
}

void sort_records(std::span<const Word*> records, SortOrder order) {
  const std::vector<const Word*> unsorted(records.begin(), records.end());
  SortEntries entries(records.size(), records.size(), order,
                      [&](std::size_t place) { return unsorted[place]; });
  for (std::size_t place = 0; place < records.size(); ++place) entries.add(place);
  entries.visit_in_order([next = records.begin()](const Word* record) mutable { *next++ = record; });
}

void sort_records_by_first(std::span<const Word*> records, unsigned words) {
  // A key holds as many whole words as it can, each less its column's least and without the low bits that all
  // share.
  std::vector<hwy::uint128_t> entries(records.size());
  unsigned word = 0;
  for (unsigned used_bits = 0; word < words && records.size() > 1; ++word) {
    Word low = max_word;
    Word high = 0;
    Word differing = 0;
    for (const Word* record : records) {
      low = std::min(low, record[word]);
      high = std::max(high, record[word]);
      differing |= record[word] ^ records[0][word];
    }
    if (differing == 0) continue;
    const int shift = std::countr_zero(differing);
    const unsigned bits = std::bit_width((high - low) >> shift);
    used_bits += bits;
    if (used_bits > 64) break;
    for (std::size_t at = 0; at < records.size(); ++at)
      entries[at].hi |= (records[at][word] - low) >> shift << (64 - used_bits);
  }
  for (std::size_t at = 0; at < records.size(); ++at) entries[at].lo = std::bit_cast<Word>(records[at]);
  hwy::Sorter()(entries.data(), entries.size(), hwy::SortAscending());
  for (std::size_t begin = 0, end = 0; begin < records.size(); begin = end) {
    for (; end < records.size() && entries[end].hi == entries[begin].hi; ++end)
      records[end] = std::bit_cast<const Word*>(entries[end].lo);
    if (end - begin > 32) {
      sort_records_by_first(records.subspan(begin, end - begin), words);
    } else if (end - begin > 1) {
      std::ranges::sort(records.subspan(begin, end - begin), [&](const Word* one, const Word* other) {
        return std::lexicographical_compare(one + word, one + words, other + word, other + words);
      });
    }
  }
}

void visit_sample(const Spool& records, std::size_t wanted, const RecordVisitor& visit) {
  // Random gaps, because a fixed stride would fall in step with rows that come from a grid.
  const RowCount mean_gap = (records.size() + wanted - 1) / wanted;
  std::minstd_rand random(1);
  RowCount gap = 1;
  records.for_each([&](const Word* record) {
    if (--gap > 0) return;
    visit(record);
    gap = 1 + random() % (2 * mean_gap - 1);
  });
}

RecordSample::RecordSample(const Spool& records, std::size_t wanted) {
  const unsigned width = records.format().width;
  visit_sample(records, wanted,
               [&](const Word* record) { words_.insert(words_.end(), record, record + width); });
  for (std::size_t at = 0; at < words_.size(); at += width) records_.push_back(&words_[at]);
}

std::vector<SortKey> quantiles(const Spool& records, SortOrder order, std::size_t parts) {
  if (parts < 2) return {};
  std::vector<hwy::uint128_t> sample;
  visit_sample(records, parts * samples_per_part, [&](const Word* record) {
    sample.push_back({.lo = record[order.id], .hi = record[order.key]});
  });
  hwy::Sorter()(sample.data(), sample.size(), hwy::SortAscending());
  std::vector<SortKey> firsts;
  for (std::size_t part = 1; part < parts; ++part) {
    const hwy::uint128_t first = sample[part * sample.size() / parts];
    firsts.push_back({first.hi, first.lo});
  }
  return firsts;
}

}  // namespace rangefold
