#include "sort/sorter.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <random>

namespace rangefold {

namespace {

constexpr std::size_t merge_width = 64;
constexpr std::size_t samples_per_part = 1024;
constexpr std::size_t prefetch_distance = 16;

/// Records by reference, each beside the word that it is being sorted by.
class SortTable {
 public:
  static constexpr std::size_t bytes_per_record = sizeof(hwy::uint128_t);

  explicit SortTable(std::size_t capacity)
      : words_(2 * capacity), entries_(reinterpret_cast<hwy::uint128_t*>(words_.data())) {}

  void add(const Word* record, SortOrder order) {
    entries_[size_++] = {.lo = std::bit_cast<Word>(record), .hi = record[order.key]};
  }

  void sort(SortOrder order) {
    sort_range(0, size_);
    for (std::size_t begin = 0, end = 1; begin < size_; begin = end++) {
      while (end < size_ && entries_[end].hi == entries_[begin].hi) ++end;
      if (end - begin == 1) continue;
      for (std::size_t at = begin; at < end; ++at) entries_[at].hi = record(at)[order.id];
      sort_range(begin, end);
    }
  }

  template <class Visit>
  void for_each(Visit&& visit) const {
    for (std::size_t at = 0; at < size_; ++at) {
      if (at + prefetch_distance < size_) {
        __builtin_prefetch(record(at + prefetch_distance));
        __builtin_prefetch(record(at + prefetch_distance) + 2);
      }
      visit(record(at));
    }
  }

 private:
  [[nodiscard]] const Word* record(std::size_t at) const {
    return std::bit_cast<const Word*>(entries_[at].lo);
  }

  void sort_range(std::size_t begin, std::size_t end) {
    if (end - begin < 32) {
      std::sort(entries_ + begin, entries_ + end, [](const auto& a, const auto& b) { return a.hi < b.hi; });
    } else {
      sorter_(entries_ + begin, end - begin, hwy::SortAscending());
    }
  }

  hwy::Sorter sorter_;
  WordArray words_;
  hwy::uint128_t* entries_;
  std::size_t size_ = 0;
};

template <class Visit>
void visit_run(const Spool& records, const Spool::Loaded& loaded, SortOrder order, Visit&& visit) {
  SortTable table(loaded.records);
  for (const auto block : loaded.blocks) {
    records.for_each_in(block, [&](const Word* record) { table.add(record, order); });
  }
  table.sort(order);
  table.for_each(visit);
}

std::vector<Spool::Reader> readers_of(std::span<const Spool> runs) {
  return {runs.begin(), runs.end()};
}

/// Merges with a tournament tree, in which each node keeps the loser of its match.
template <class Visit>
void merge_runs(std::vector<Spool::Reader> readers, SortOrder order, Visit&& visit) {
  struct Player {
    SortKey key;
    std::size_t run;
  };
  const std::size_t count = readers.size();
  const auto player = [&](std::size_t run) -> Player {
    const Word* record = readers[run].front();
    if (record == nullptr) return {{max_word, max_word}, count};
    return {order.of(record), run};
  };
  const auto beats = [](const Player& a, const Player& b) {
    return a.key.key != b.key.key ? a.key.key < b.key.key
                                  : std::tie(a.key.id, a.run) < std::tie(b.key.id, b.run);
  };

  std::vector<Player> winners(2 * count);
  std::vector<Player> losers(count);
  for (std::size_t run = 0; run < count; ++run) winners[count + run] = player(run);
  for (std::size_t node = count - 1; node > 0; --node) {
    std::tie(winners[node], losers[node]) = std::minmax(winners[2 * node], winners[2 * node + 1], beats);
  }
  for (Player winner = winners[1]; winner.run != count;) {
    const std::size_t run = winner.run;
    visit(readers[run].front());
    readers[run].pop();
    winner = player(run);
    for (std::size_t node = (count + run) / 2; node > 0; node /= 2) {
      const std::array<Player, 2> match{winner, losers[node]};
      const bool upset = beats(match[1], match[0]);  // An index, not a branch: it is a coin toss.
      winner = match[upset ? 1 : 0];
      losers[node] = match[upset ? 0 : 1];
    }
  }
}

template <class Visit>
void sort_externally(const Spool& records, SortOrder order, Visit&& visit) {
  if (is_sorted(records, order)) return records.for_each(visit);
  std::vector<Spool> runs;
  for (Spool::BlockReader blocks(records); !blocks.is_done();) {
    const Spool::Loaded loaded = blocks.load(records.workspace().work_bytes(), SortTable::bytes_per_record);
    if (loaded.records == records.size()) return visit_run(records, loaded, order, visit);
    Spool& run = runs.emplace_back(records.empty_like(records.format()));
    visit_run(records, loaded, order, [&](const Word* record) { run.append(record); });
    run.close();
  }
  while (runs.size() > merge_width) {
    const std::size_t merged = std::min(merge_width, runs.size() - merge_width + 1);
    Spool run = records.empty_like(records.format());
    merge_runs(readers_of(std::span(runs).first(merged)), order,
               [&](const Word* record) { run.append(record); });
    run.close();
    runs.erase(runs.begin(), runs.begin() + static_cast<std::ptrdiff_t>(merged));
    runs.push_back(std::move(run));
  }
  merge_runs(readers_of(runs), order, visit);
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

Spool sorted(const Spool& records, SortOrder order) {
  Spool result = records.empty_like(records.format());
  sort_externally(records, order, [&](const Word* record) { result.append(record); });
  return result;
}

void merge_sorted(const std::vector<const Spool*>& spools, SortOrder order, const RecordVisitor& visit) {
  std::vector<Spool::Reader> readers;
  readers.reserve(spools.size());
  for (const Spool* spool : spools) readers.emplace_back(*spool);
  merge_runs(std::move(readers), order, visit);
}

void sort_records(std::span<const Word*> records, SortOrder order) {
  SortTable table(records.size());
  for (const Word* record : records) table.add(record, order);
  table.sort(order);
  auto next = records.begin();
  table.for_each([&](const Word* record) { *next++ = record; });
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
