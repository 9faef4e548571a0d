#include "rollups/rollup_search.hpp"

#include "rollups/group_table.hpp"
#include "rollups/tuple_tree.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace {

Word label_of(const RowShape& shape, const GroupKey& by, Word word) {
  return !by.binning || (word == missing_number && shape.is_optional_number(by.key)) ? word
                                                                                     : by.binning(word);
}

/// Who answers which rows of a box.
struct Shares {
  struct Search {
    const Rollup* rollup;
    WordSet slabs = {};
  };
  std::vector<Search> searches;
  std::vector<KeyBox> rolled_up;  ///< The rows that the searches find.
  std::vector<KeyBox> rest;
};

/// Gives the widest slabs that lie in the box and in one group to their rollups, then the finer ones.
std::optional<Shares> share_slabs(const RunRollups& run, const KeyBox& box, std::span<const GroupKey> by,
                                  std::span<const Rollup* const> widest_first) {
  enum class Owner : std::uint8_t { rows, rollups, nobody };
  const unsigned key = widest_first.front()->keys[0];
  const std::span<const Word> firsts = run.slabs(key);
  const auto words_in = [&](std::size_t begin, std::size_t end) {
    return WordRange{firsts[begin], end < firsts.size() ? firsts[end] - 1 : max_word};
  };
  // The outer slabs reach to words that stand for no key, and so have no bin.
  const auto is_in_one_group = [&](WordRange words) {
    return std::ranges::all_of(by, [&](const GroupKey& one) {
      return one.key != key || (one.binning && words.low != 0 && words.high != max_word &&
                                one.binning(words.low) == one.binning(words.high));
    });
  };
  Shares shares;
  std::vector<Owner> owners(firsts.size(), Owner::rows);
  for (const Rollup* rollup : widest_first) {
    std::vector<WordRange> taken;
    for (std::size_t begin = 0; begin < firsts.size(); begin += rollup->slab_span) {
      const auto own =
          std::span(owners).subspan(begin, std::min<std::size_t>(rollup->slab_span, firsts.size() - begin));
      if (std::ranges::count(own, Owner::rows) != std::ssize(own)) continue;
      const WordRange words = words_in(begin, begin + own.size());
      const Placement placement = box.place(key, words.low, words.high);
      if (placement == Placement::outside) std::ranges::fill(own, Owner::nobody);
      if (placement != Placement::inside || !is_in_one_group(words)) continue;
      std::ranges::fill(own, Owner::rollups);
      taken.push_back({begin / rollup->slab_span, begin / rollup->slab_span});
    }
    if (!taken.empty()) shares.searches.push_back({rollup, WordSet(std::move(taken))});
  }
  if (2 * std::ranges::count(owners, Owner::rollups) <= std::ranges::count(owners, Owner::rows))
    return std::nullopt;

  for (std::size_t begin = 0, end = 0; begin < owners.size(); begin = end) {
    while (end < owners.size() && owners[end] == owners[begin]) ++end;
    const WordRange words = words_in(begin, end);
    KeyBox part = box;
    if (owners[begin] != Owner::nobody && part.narrow(key, words.low, words.high))
      (owners[begin] == Owner::rows ? shares.rest : shares.rolled_up).push_back(part);
  }
  return shares;
}

std::optional<Shares> share_box(const RunRollups& run, const KeyBox& box, std::span<const GroupKey> by) {
  std::uint32_t needed = box.restricted();
  for (const GroupKey& one : by) needed |= 1U << one.key;
  const std::uint32_t continuous = needed & run.list().slab_keys;
  // With one continuous key alone, the row tree's own summaries are what rollups on no key would be.
  if (needed == continuous || std::popcount(continuous) > 1) return std::nullopt;

  std::vector<const Rollup*> smallest;  // For each width of slab.
  for (const Rollup& rollup : run.list().all()) {
    if ((needed & ~continuous & ~rollup.whole_keys()) != 0) continue;
    if (continuous != 0 && (rollup.slab_span == 0 || continuous != 1U << rollup.keys[0])) continue;
    const auto rival = continuous == 0 ? smallest.begin()
                                       : std::ranges::find(smallest, rollup.slab_span, &Rollup::slab_span);
    if (rival == smallest.end()) {
      smallest.push_back(&rollup);
    } else if (rollup.tuples < (*rival)->tuples) {
      *rival = &rollup;
    }
  }
  if (smallest.empty()) return std::nullopt;
  if (continuous == 0) return Shares{{{smallest.front()}}, {box}, {}};
  std::ranges::sort(smallest, std::greater(), &Rollup::slab_span);
  return share_slabs(run, box, by, smallest);
}

/// Adds tuples up by group, and subtracts deleted rows. Sums are integers until the end.
class TupleTallier {
 public:
  TupleTallier(const RunRollups& run, const RollupQuestion& question, ReadCost& cost)
      : run_(run),
        question_(question),
        cost_(cost),
        groups_(std::max<std::size_t>(question.keys.size(), 1), question.values.size()) {}

  [[nodiscard]] std::size_t bytes_per_group() const { return groups_.bytes_per_group(); }

  void add(const Shares::Search& search, const KeyBox& box) {
    const Rollup& rollup = *search.rollup;
    shape_ = {rollup.width, run_.values()};
    for (unsigned at = 0; at < rollup.width; ++at) {
      const unsigned key = rollup.keys[at];
      conditions_[at] = {box.low(key), box.high(key),
                         (box.listed() >> key & 1) != 0 ? &box.list(key).words : nullptr};
    }
    slabs_ = {};
    if (!search.slabs.empty()) {
      conditions_[0] = {search.slabs.ranges().front().low, search.slabs.ranges().back().high, &search.slabs};
      slabs_ = run_.slabs(rollup.keys[0]);
      slab_span_ = rollup.slab_span;
    }
    for (std::size_t at = 0; at < question_.keys.size(); ++at)
      columns_[at] = std::ranges::find(rollup.keys, question_.keys[at].key) - rollup.keys.begin();
    add_below(rollup.root, any_level);
  }

  void subtract(RowTree& removed, const KeyBox& box) {
    slabs_ = {};
    for (std::size_t at = 0; at < question_.keys.size(); ++at) columns_[at] = question_.keys[at].key;
    LeafCursor cursor(removed, removed.read(run_.list().removed), box, false);
    while (const std::optional<LeafRows> next = cursor.next()) {
      const PackedPage leaf(run_.pages(), next->leaf);
      find_groups(leaf, next->selection);
      for (std::size_t row = 0; row < count_; ++row) --groups_.rows(group_of_[row]);
      for (std::size_t at = 0; at < question_.values.size(); ++at) subtract_values(leaf, at);
    }
  }

  void finish(const GroupVisitor& visit) {
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      if (groups_.rows(group) == 0) continue;
      for (std::size_t at = 0; at < question_.values.size(); ++at) {
        const unsigned value = question_.values[at];
        WideSum& sum = groups_.summaries(group)[at].tally.sum;
        if (run_.shape().value_is_float(value)) sum = run_.list().fixed_points[value].sum_of(sum.integer());
      }
      visit(groups_.labels(group).first(question_.keys.size()), groups_.rows(group),
            groups_.summaries(group));
    }
  }

 private:
  /// On one column of the tuples.
  struct Condition {
    Word low;
    Word high;
    const WordSet* words;

    [[nodiscard]] Placement place(Word from, Word to) const {
      if (words == nullptr) return low <= from && to <= high ? Placement::inside : Placement::crossing;
      const std::span<const WordRange> met = words->meeting(from, to);
      if (met.empty()) return Placement::outside;
      return std::max(low, met[0].low) <= from && to <= std::min(high, met[0].high) ? Placement::inside
                                                                                    : Placement::crossing;
    }
  };

  [[nodiscard]] Word label(std::size_t at, Word word) const {
    if (columns_[at] == 0 && !slabs_.empty())
      word = slabs_[std::min<Word>(word * slab_span_, slabs_.size() - 1)];
    return label_of(run_.shape(), question_.keys[at], word);
  }

  void add_below(PageRef ref, unsigned parent_level) {
    ++cost_.pages_read;
    const PackedPage page(run_.pages(), read_rollup_page(run_.pages(), ref, parent_level));
    const unsigned level = level_of(page.bytes());
    Selection chosen(0, page.rows());
    for (unsigned at = 0; at < shape_.keys; ++at) {
      const auto [low, high, words] = conditions_[at];
      const PackedColumn least = page.column(at);
      least.filter(level == 0 ? low : 0, high, chosen);
      if (level > 0) page.column(shape_.greatest_word(at)).filter(low, max_word, chosen);
      if (level == 0 && words != nullptr) least.filter(*words, chosen);
    }
    const std::vector<PageRef> opened =
        level == 0 ? std::vector<PageRef>() : keep_whole_entries(page, chosen);
    add_tuples(page, chosen);
    if (opened.size() > 1) run_.pages().read_ahead(opened);
    for (std::size_t at = 0; at < opened.size(); ++at) {
      if (at + 1 < opened.size()) prefetch(run_.pages().expect(opened[at + 1]), 12 * cache_line_bytes);
      add_below(opened[at], level);
    }
  }

  /// Leaves the entries that lie in the box and in one group, and returns the pages that must be opened.
  std::vector<PageRef> keep_whole_entries(const PackedPage& node, Selection& chosen) const {
    const Selection touching = chosen;
    Selection meeting = chosen;
    for (unsigned column = 0; column < shape_.keys; ++column) {
      const PackedColumn least = node.column(column);
      const PackedColumn greatest = node.column(shape_.greatest_word(column));
      touching.for_each([&](unsigned entry) {
        const Word low = least[entry];
        const Word high = greatest[entry];
        const Placement placement = conditions_[column].place(low, high);
        if (placement == Placement::outside) meeting.remove(entry);
        bool is_whole = placement == Placement::inside && chosen.has(entry);
        for (std::size_t at = 0; is_whole && low != high && at < question_.keys.size(); ++at)
          is_whole = columns_[at] != column || (high != missing_number && label(at, low) == label(at, high));
        if (!is_whole) chosen.remove(entry);
      });
    }
    std::vector<PageRef> opened;
    const PackedColumn refs = node.column(shape_.ref_word());
    meeting.for_each([&](unsigned entry) {
      if (!chosen.has(entry)) opened.push_back(std::bit_cast<PageRef>(refs[entry]));
    });
    return opened;
  }

  void find_groups(const PackedPage& page, const Selection& chosen) {
    count_ = 0;
    chosen.for_each([&](unsigned row) { rows_[count_++] = row; });
    const std::size_t width = question_.keys.size();
    if (width == 0) {
      const Word only = 0;
      std::fill_n(group_of_.begin(), count_, groups_.find(&only));
      return;
    }
    labels_.resize(std::max(labels_.size(), count_ * width));
    for (std::size_t at = 0; at < width; ++at) {
      const PackedColumn column = page.column(columns_[at]);
      Word last = 0;
      for (std::size_t row = 0; row < count_; ++row) {
        const Word word = column[rows_[row]];
        labels_[row * width + at] =
            row > 0 && word == last ? labels_[(row - 1) * width + at] : label(at, word);
        last = word;
      }
    }
    for (std::size_t row = 0; row < count_; ++row) group_of_[row] = groups_.find(&labels_[row * width]);
  }

  void add_tuples(const PackedPage& page, const Selection& chosen) {
    if (chosen.empty()) return;
    find_groups(page, chosen);
    const std::size_t count = count_;
    const PackedColumn rows = page.column(shape_.rows_word());
    for (std::size_t row = 0; row < count; ++row) groups_.rows(group_of_[row]) += rows[rows_[row]];
    for (std::size_t at = 0; at < question_.values.size(); ++at) {
      const auto column = [&](TupleShape::Field field) {
        return page.column(shape_.word(question_.values[at], field));
      };
      const PackedColumn missing = column(TupleShape::missing);
      const PackedColumn low = column(TupleShape::low);
      const PackedColumn high = column(TupleShape::high);
      for (std::size_t row = 0; row < count; ++row) {
        const unsigned tuple = rows_[row];
        const Tally own{rows[tuple] - missing[tuple], TupleShape::sum_of(low[tuple], high[tuple])};
        groups_.summaries(group_of_[row])[at].tally.add(own, false);
      }
      if (!question_.wants_extremes) continue;
      const PackedColumn min = column(TupleShape::min);
      const PackedColumn max = column(TupleShape::max);
      for (std::size_t row = 0; row < count; ++row) {
        const unsigned tuple = rows_[row];
        if (rows[tuple] != missing[tuple])
          groups_.summaries(group_of_[row])[at].add({{}, min[tuple], max[tuple]}, false);
      }
    }
  }

  void subtract_values(const PackedPage& leaf, std::size_t at) {
    const unsigned value = question_.values[at];
    const PackedColumn words = leaf.column(run_.shape().value_word(value));
    const PackedColumn missing = leaf.column(run_.shape().missing_word());
    std::uint32_t inexact = 0;  // These rows are in the tuples, so the list would have said so.
    for (std::size_t row = 0; row < count_; ++row) {
      if ((missing[rows_[row]] >> value & 1) != 0) continue;
      const Tally own{1, WideSum::of_integer(run_.units_of(value, words[rows_[row]], inexact))};
      groups_.summaries(group_of_[row])[at].tally.subtract(own, false);
    }
  }

  const RunRollups& run_;
  const RollupQuestion& question_;
  ReadCost& cost_;
  GroupTable groups_;
  /// Of the search in hand. `slabs_` is empty unless the first column's slabs matter.
  TupleShape shape_{};
  std::array<Condition, max_rollup_keys> conditions_{};
  std::array<unsigned, max_keys> columns_{};  ///< For each of the question's keys.
  std::span<const Word> slabs_;
  Word slab_span_ = 0;
  /// The chosen records of the page in hand, their labels one after another, and their groups.
  std::size_t count_ = 0;
  std::array<std::uint16_t, max_packed_rows> rows_;
  std::vector<Word> labels_;
  std::array<std::uint32_t, max_packed_rows> group_of_;
};

/// Whether the tuples have all that is asked of the values, and tell apart all that the lists do.
bool can_answer(const RunRollups& run, const KeyBox& box, const RollupQuestion& question) {
  bool can = !question.wants_extremes || run.list().has_extremes != 0;
  for (const unsigned value : question.values)
    can &= value < run.values() && (run.list().inexact_values >> value & 1) == 0;
  for_each_bit(box.listed(), [&](unsigned key) { can &= !box.list(key).greatest_key; });
  return can;
}

}  // namespace

std::optional<std::vector<KeyBox>> search_rollups(const RunRollups& run, const KeyBox& box,
                                                  const RollupQuestion& question, const GroupVisitor& visit,
                                                  ReadCost& cost) {
  if (!can_answer(run, box, question)) return std::nullopt;
  std::optional<Shares> shares = share_box(run, box, question.keys);
  if (!shares) return std::nullopt;
  TupleTallier tallier(run, question, cost);
  RowCount most_groups = 0;
  for (const Shares::Search& search : shares->searches) most_groups += search.rollup->tuples;
  if (most_groups > question.memory_bytes / tallier.bytes_per_group()) return std::nullopt;

  if (run.list().removed) {
    RowTree removed(run.pages(), run.removed_spec());
    // A deleted row may have been the least or the greatest.
    const bool is_stale = question.wants_extremes && removed.count(removed.read(run.list().removed), box) > 0;
    for (std::size_t at = 0; !question.wants_extremes && at < shares->rolled_up.size(); ++at)
      tallier.subtract(removed, shares->rolled_up[at]);
    cost.pages_read += removed.pages_read();
    if (is_stale) return std::nullopt;
  }
  for (const Shares::Search& search : shares->searches) tallier.add(search, box);
  cost.rollup_searches += shares->searches.size();
  tallier.finish(visit);
  return std::move(shares->rest);
}

}  // namespace rangefold
