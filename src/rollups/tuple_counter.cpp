#include "rollups/tuple_counter.hpp"

#include <atomic>
#include <map>

#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace {

/// Adds up two sequences of tuples that are each in order.
Spool merge_tuples(TupleShape shape, const Spool& first, const Spool& second) {
  Spool both(first.workspace(), first.format());
  Spool::Reader one(first);
  Spool::Reader other(second);
  while (one.front() != nullptr || other.front() != nullptr) {
    const std::strong_ordering order =
        one.front() == nullptr ? std::strong_ordering::greater
        : other.front() == nullptr
            ? std::strong_ordering::less
            : std::lexicographical_compare_three_way(one.front(), one.front() + shape.keys, other.front(),
                                                     other.front() + shape.keys);
    if (std::is_eq(order)) {
      RowCount rows = 0;
      std::array<ValueSummary, max_rolled_values> summaries;
      shape.add(one.front(), rows, summaries);
      shape.add(other.front(), rows, summaries);
      Word* sum = both.extend(shape.width());
      std::copy_n(one.front(), shape.keys, sum);
      shape.set(sum, rows, summaries);
    } else {
      both.append(std::is_lt(order) ? one.front() : other.front());
    }
    if (std::is_lteq(order)) one.pop();
    if (std::is_gteq(order)) other.pop();
  }
  return both;
}

}  // namespace

TupleCounter::TupleCounter(Workspace& workspace, const RunRollups& run, const Rollup& rollup,
                           RowCount most_tuples)
    : workspace_(workspace),
      run_(run),
      rollup_(rollup),
      shape_(run, rollup),
      most_tuples_(most_tuples),
      groups_(shape_.keys, shape_.values),
      group_room_(workspace.work_bytes() / groups_.bytes_per_group()),
      labels_(std::size_t{max_packed_rows} * shape_.keys) {
  // Estimates err low.
  groups_.expect(std::min<std::size_t>(std::size_t{2} * rollup.tuples, group_room_));
  if (rollup.slab_span != 0) slabs_ = run.slabs(rollup.keys[0]);
}

void TupleCounter::find_tuples(std::size_t count) {
  if (groups_.size() + count > group_room_) empty_roster(false);
  groups_.find_all(labels_.data(), std::span(tuples_).first(count));
}

Word TupleCounter::slab_of(Word word) {
  if (word < last_words_.low || word > last_words_.high) {
    last_slab_ = last_at_most(slabs_.data(), slabs_.size(), word) / rollup_.slab_span;
    const std::size_t next = (last_slab_ + 1) * rollup_.slab_span;
    last_words_ = {slabs_[next - rollup_.slab_span], next < slabs_.size() ? slabs_[next] - 1 : max_word};
  }
  return last_slab_;
}

void TupleCounter::add_leaf(const RowLeaf& leaf) {
  const PackedPage& page = leaf.packed();
  for (unsigned at = 0; at < shape_.keys; ++at)
    page.column(rollup_.keys[at]).unpack(&labels_[at], shape_.keys);
  for (std::size_t row = 0; rollup_.slab_span != 0 && row < page.rows(); ++row)
    labels_[row * shape_.keys] = slab_of(labels_[row * shape_.keys]);
  find_tuples(page.rows());
  for (unsigned row = 0; row < page.rows(); ++row) ++groups_.rows(tuples_[row]);
  std::array<Word, max_packed_rows> words;
  for (unsigned value = 0; value < shape_.values; ++value) {
    Selection present(0, page.rows());
    const bool has_all = !leaf.keep_present(value, present);
    page.column(run_.shape().value_word(value)).unpack(words.data());
    run_.for_each_units(page, value, inexact_values_, [&](unsigned row, Int128 units) {
      if (!has_all && !present.has(row)) return;
      ValueSummary& summary = groups_.summaries(tuples_[row])[value];
      summary.tally.add({1, WideSum::of_integer(units)}, false);
      summary.add_extremes(words[row], words[row]);
    });
  }
}

void TupleCounter::add_tree(PageRef root) {
  RowTree tree(run_.pages(), run_.spec());
  LeafCursor cursor(tree, tree.read(root), {}, false);
  while (const std::optional<LeafRows> next = has_too_many() ? std::nullopt : cursor.next()) {
    add_leaf(tree.leaf(next->leaf));
    workspace_.advance();
  }
}

void TupleCounter::add_tuples(const Rollup& finer, const Spool& tuples) {
  const TupleShape from(run_, finer);
  std::array<std::size_t, max_rollup_keys> places{};
  for (unsigned at = 0; at < shape_.keys; ++at)
    places[at] = std::ranges::find(finer.keys, rollup_.keys[at]) - finer.keys.begin();
  tuples.for_each_block([&](std::span<const Word> block) {
    while (!block.empty()) {
      const std::size_t count = std::min<std::size_t>(block.size() / from.width(), 256);
      for (std::size_t row = 0; row < count; ++row) {
        Word* labels = &labels_[row * shape_.keys];
        for (unsigned at = 0; at < shape_.keys; ++at) labels[at] = block[row * from.width() + places[at]];
        if (rollup_.slab_span != 0)
          labels[0] = places[0] != 0 || finer.slab_span == 0
                          ? slab_of(labels[0])
                          : labels[0] / (rollup_.slab_span / finer.slab_span);
      }
      find_tuples(count);
      for (std::size_t row = 0; row < count; ++row)
        from.add(&block[row * from.width()], groups_.rows(tuples_[row]), groups_.summaries(tuples_[row]));
      block = block.subspan(count * from.width());
    }
  });
}

void TupleCounter::empty_roster(bool is_last) {
  std::vector<const Word*> order(groups_.size());
  for (std::size_t tuple = 0; tuple < order.size(); ++tuple) order[tuple] = groups_.labels(tuple).data();
  sort_records_by_first(order, shape_.keys);
  Spool fresh(workspace_, {shape_.width()});
  for (std::size_t at = 0; at < order.size(); ++at) {
    if (at + 8 < order.size())
      prefetch(reinterpret_cast<const std::byte*>(order[at + 8]), 2 * cache_line_bytes);
    const std::size_t tuple = groups_.group_at(order[at]);
    Word* record = fresh.extend(shape_.width());
    std::ranges::copy(groups_.labels(tuple), record);
    shape_.set(record, groups_.rows(tuple), groups_.summaries(tuple));
  }
  groups_.clear();
  for (; !sorted_.empty() && (is_last || sorted_.back().size() < 2 * fresh.size()); sorted_.pop_back())
    fresh = merge_tuples(shape_, sorted_.back(), fresh);
  fresh.close();
  sorted_.push_back(std::move(fresh));
}

std::optional<Spool> TupleCounter::finish() {
  if (!has_too_many()) empty_roster(true);
  if (has_too_many()) return std::nullopt;
  return std::move(sorted_.front());
}

CountedTuples count_tuples(Workspace& workspace, const RunRollups& run, std::span<const Rollup> rollups,
                           const Subtree& rows, RowCount most_tuples) {
  // A rollup is covered by more than any that covers it is, so each wave needs only earlier ones.
  std::map<std::ptrdiff_t, std::vector<std::size_t>> waves;
  for (std::size_t at = 0; at < rollups.size(); ++at)
    waves[std::ranges::count_if(rollups, [&](const Rollup& finer) { return finer.covers(rollups[at]); })]
        .push_back(at);

  std::vector<std::optional<Spool>> tuples(rollups.size());
  std::vector<std::size_t> done;
  std::atomic<std::uint32_t> inexact_values = 0;
  for (const auto& numbered : waves) {
    const std::vector<std::size_t>& wave = numbered.second;
    workspace.parallel(wave.size(), rows.rows(), [&](std::size_t task) {
      const Rollup& own = rollups[wave[task]];
      std::optional<std::size_t> source;
      for (const std::size_t at : done) {
        if (tuples[at] && rollups[at].covers(own) &&
            (!source || tuples[at]->size() < tuples[*source]->size()))
          source = at;
      }
      TupleCounter counter(workspace, run, own, most_tuples);
      source ? counter.add_tuples(rollups[*source], *tuples[*source]) : counter.add_tree(rows.ref());
      inexact_values |= counter.inexact_values();
      tuples[wave[task]] = counter.finish();
      workspace.advance();
    });
    done.insert(done.end(), wave.begin(), wave.end());
  }
  return {std::move(tuples), inexact_values};
}

}  // namespace rangefold
