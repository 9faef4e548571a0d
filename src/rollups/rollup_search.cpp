#include "rollups/rollup_search.hpp"

#include "rollups/group_map.hpp"
#include "rollups/shares.hpp"
#include "rollups/tuple_tree.hpp"

namespace rangefold {

namespace {

/// Adds tuples up by group. Sums are integers until the end.
class TupleTallier {
 public:
  TupleTallier(const RunRollups& run, const RollupQuestion& question, ReadCost& cost)
      : run_(run),
        question_(question),
        cost_(cost),
        groups_(std::max<std::size_t>(question.keys.size(), 1), question.values.size()),
        most_groups_(question.memory_bytes / groups_.bytes_per_group()) {}

  void add(const Shares::Search& search, const KeyBox& box) {
    const Rollup& rollup = *search.rollup;
    shape_ = {run_, rollup};
    for (unsigned at = 0; at < rollup.width; ++at) {
      const unsigned key = rollup.keys[at];
      conditions_[at] = {box.low(key), box.high(key),
                         (box.listed() >> key & 1) != 0 ? &box.list(key).words : nullptr};
    }
    keys_.clear();
    for (const GroupKey& key : question_.keys) {
      keys_.push_back(
          {static_cast<unsigned>(std::ranges::find(rollup.keys, key.column) - rollup.keys.begin())});
      if (keys_.back().column == 0 && !search.slabs.empty()) {
        keys_.back().binning = [&key, slabs = run_.slabs(key.column), span = rollup.slab_span](Word slab) {
          return Bin{key.bin_of(slabs[std::min<Word>(slab * span, slabs.size() - 1)]).label, slab};
        };
      } else if (key.binning) {
        keys_.back().binning = std::cref(key.binning);
      }
    }
    if (!search.slabs.empty())
      conditions_[0] = {search.slabs.ranges().front().low, search.slabs.ranges().back().high, &search.slabs};
    add_below(rollup.root, any_level);
  }

  /// Whether the groups outgrew their memory.
  [[nodiscard]] bool has_failed() const { return groups_.size() > most_groups_; }

  void finish(const GroupVisitor& visit) {
    for (std::size_t group = 0; group < groups_.size(); ++group) {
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
  static constexpr Word only_label = 0;  ///< Of the one group of a question with no keys.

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
    for (std::size_t at = 0; at < opened.size() && !has_failed(); ++at) {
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
        for (std::size_t at = 0; is_whole && low != high && at < keys_.size(); ++at)
          is_whole = keys_[at].column != column || keys_[at].bin_of(low).last >= high;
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

  void add_tuples(const PackedPage& page, const Selection& chosen) {
    if (chosen.empty()) return;
    page_.assign(page, chosen, keys_,
                 [&](const Word* labels) { return groups_.find(keys_.empty() ? &only_label : labels); });
    const PackedColumn rows = page.column(shape_.rows_word());
    page_.add_sums(rows, false, [&](unsigned group, WideSum sum) {
      groups_.rows(group) += sum.low;
      for (ValueSummary& summary : groups_.summaries(group)) summary.tally.present += sum.low;
    });
    for (std::size_t at = 0; at < question_.values.size(); ++at) {
      const auto column = [&](TupleShape::Field field) {
        return page.column(shape_.word(question_.values[at], field));
      };
      const auto summary = [&](unsigned group) -> ValueSummary& { return groups_.summaries(group)[at]; };
      const auto add_unless_zero = [&](const PackedColumn& integers, const auto& take) {
        const bool is_zero = integers.is_constant() && integers[0] == encode_integer(0);
        if (!is_zero) page_.add_sums(integers, false, take);
        return !is_zero;
      };
      const PackedColumn missing = column(TupleShape::missing);
      const bool has_missing = add_unless_zero(
          missing, [&](unsigned group, WideSum sum) { summary(group).tally.present -= sum.low; });
      add_unless_zero(column(TupleShape::low),
                      [&](unsigned group, WideSum sum) { summary(group).tally.sum.add(sum, false); });
      add_unless_zero(column(TupleShape::high),
                      [&](unsigned group, WideSum sum) { summary(group).tally.sum.high += sum.low; });
      if (!question_.wants_extremes) continue;
      Selection present = chosen;
      if (has_missing) {
        chosen.for_each([&](unsigned tuple) {
          if (rows[tuple] == missing[tuple]) present.remove(tuple);
        });
      }
      for (const TupleShape::Field field : {TupleShape::min, TupleShape::max}) {
        page_.add_extremes(column(field), present, [&](unsigned group, Word least, Word greatest) {
          summary(group).add_extremes(least, greatest);
        });
      }
    }
  }

  const RunRollups& run_;
  const RollupQuestion& question_;
  ReadCost& cost_;
  GroupMap groups_;
  std::size_t most_groups_;
  /// Of the search in hand. The keys are the question's, on the columns of the tuples.
  TupleShape shape_{};
  std::array<Condition, max_rollup_keys> conditions_{};
  std::vector<GroupKey> keys_;
  PageGroups page_;
};

/// Whether the tuples have all that is asked of the values, and tell apart all that the lists do.
bool can_answer(const RunRollups& run, const KeyBox& box, const RollupQuestion& question) {
  bool can = true;
  for (const unsigned value : question.values)
    can &= value < run.values() && (run.list().inexact_values >> value & 1) == 0;
  // The greatest integer and a missing key share a word, and tuples lack the key that tells them apart.
  for_each_bit(box.listed(), [&](unsigned key) { can &= !box.list(key).greatest_key; });
  return can;
}

}  // namespace

std::optional<std::vector<KeyBox>> search_rollups(const RunRollups& run, const KeyBox& box,
                                                  const RollupQuestion& question, const GroupVisitor& visit,
                                                  ReadCost& cost) {
  if (!can_answer(run, box, question)) return std::nullopt;
  std::optional<Shares> shares = share_box(run, box, question);
  if (!shares) return std::nullopt;
  TupleTallier tallier(run, question, cost);
  for (const Shares::Search& search : shares->searches) tallier.add(search, box);
  if (tallier.has_failed()) return std::nullopt;
  cost.rollup_searches += shares->searches.size();
  tallier.finish(visit);
  return std::move(shares->rest);
}

}  // namespace rangefold
