#include "rollups/tuple_counter.hpp"

#include <atomic>
#include <map>
#include <numeric>

#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

TupleCounter::TupleCounter(Workspace& workspace, const RunRollups& run, const Rollup& rollup,
                           RowCount most_tuples)
    : workspace_(workspace),
      run_(run),
      rollup_(rollup),
      shape_(run, rollup),
      most_tuples_(most_tuples),
      table_(shape_.keys, shape_.values),
      table_room_(workspace.work_bytes() / table_.bytes_per_group()),
      sorted_(workspace, {shape_.width()}) {
  if (rollup.slab_span != 0) slabs_ = run.slabs(rollup.keys[0]);
}

std::uint32_t TupleCounter::find(const Word* keys) {
  if (table_.size() >= table_room_) empty_table();
  return table_.find(keys);
}

Word TupleCounter::slab_of(Word word) {
  if (word < last_words_.low || word > last_words_.high) {
    last_slab_ = last_at_most(slabs_.data(), slabs_.size(), word) / rollup_.slab_span;
    const std::size_t next = (last_slab_ + 1) * rollup_.slab_span;
    last_words_ = {slabs_[next - rollup_.slab_span], next < slabs_.size() ? slabs_[next] - 1 : max_word};
  }
  return last_slab_;
}

void TupleCounter::add_row(const Word* row, Change change) {
  std::array<Word, max_rollup_keys> keys{};
  for (unsigned at = 0; at < shape_.keys; ++at) keys[at] = row[rollup_.keys[at]];
  if (rollup_.slab_span != 0) keys[0] = slab_of(keys[0]);
  const std::uint32_t tuple = find(keys.data());
  table_.rows(tuple) = weight_after(table_.rows(tuple), change, 1);
  const RowShape& shape = run_.shape();
  for (unsigned value = 0; value < shape_.values; ++value) {
    if (shape.is_missing(row, value)) continue;
    const Word word = row[shape.value_word(value)];
    const Tally one{1, WideSum::of_integer(run_.units_of(value, word, inexact_values_))};
    ValueSummary& summary = table_.summaries(tuple)[value];
    change == Change::insert ? summary.add({one, word, word}, false) : summary.tally.subtract(one, false);
  }
}

void TupleCounter::add_tree(const RowTreeSpec& spec, PageRef root, Change change) {
  if (!root) return;
  const unsigned width = spec.shape.width();
  std::vector<unsigned> needed(rollup_.keys.begin(), rollup_.keys.begin() + shape_.keys);
  for (unsigned value = 0; value < shape_.values; ++value) needed.push_back(spec.shape.value_word(value));
  if (shape_.values > 0) needed.push_back(spec.shape.missing_word());
  std::vector<Word> rows;
  RowTree tree(run_.pages(), spec);
  LeafCursor cursor(tree, tree.read(root), {}, false);
  while (const std::optional<LeafRows> next = has_too_many() ? std::nullopt : cursor.next()) {
    const PackedPage leaf(run_.pages(), next->leaf);
    rows.resize(std::max(rows.size(), std::size_t{leaf.rows()} * width));
    for (const unsigned word : needed) leaf.column(word).unpack(&rows[word], width);
    for (std::size_t row = 0; row < leaf.rows(); ++row) add_row(&rows[row * width], change);
    workspace_.advance();
  }
}

void TupleCounter::add_tuples(const Rollup& finer, const Spool& tuples) {
  const TupleShape from(run_, finer);
  std::array<std::size_t, max_rollup_keys> places{};
  for (unsigned at = 0; at < shape_.keys; ++at)
    places[at] = std::ranges::find(finer.keys, rollup_.keys[at]) - finer.keys.begin();
  tuples.for_each([&](const Word* record) {
    std::array<Word, max_rollup_keys> keys{};
    for (unsigned at = 0; at < shape_.keys; ++at) keys[at] = record[places[at]];
    if (rollup_.slab_span != 0) keys[0] /= rollup_.slab_span / finer.slab_span;
    const std::uint32_t tuple = find(keys.data());
    from.add(record, table_.rows(tuple), table_.summaries(tuple));
  });
}

void TupleCounter::empty_table() {
  std::vector<std::uint32_t> order(table_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](std::uint32_t one, std::uint32_t other) {
    return std::ranges::lexicographical_compare(table_.labels(one), table_.labels(other));
  });
  Spool fresh(workspace_, sorted_.format());
  for (const std::uint32_t tuple : order) {
    Word* record = fresh.extend(shape_.width());
    std::ranges::copy(table_.labels(tuple), record);
    shape_.set(record, table_.rows(tuple), table_.summaries(tuple));
  }
  table_.clear();
  sorted_ = sorted_.empty() ? std::move(fresh) : merge_tuples(shape_, sorted_, fresh);
}

std::optional<Spool> TupleCounter::finish() {
  if (!has_too_many()) empty_table();
  if (has_too_many()) return std::nullopt;
  sorted_.close();
  return std::move(sorted_);
}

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

CountedTuples count_tuples(Workspace& workspace, const RunRollups& run, RowCount rows, RowCount most_tuples,
                           const std::function<void(TupleCounter&)>& add_rows) {
  const std::span<const Rollup> rollups = run.list().all();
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
    workspace.parallel(wave.size(), rows, [&](std::size_t task) {
      const Rollup& own = rollups[wave[task]];
      std::optional<std::size_t> source;
      for (const std::size_t at : done) {
        if (tuples[at] && rollups[at].covers(own) &&
            (!source || tuples[at]->size() < tuples[*source]->size()))
          source = at;
      }
      TupleCounter counter(workspace, run, own, most_tuples);
      source ? counter.add_tuples(rollups[*source], *tuples[*source]) : add_rows(counter);
      inexact_values |= counter.inexact_values();
      tuples[wave[task]] = counter.finish();
      workspace.advance();
    });
    done.insert(done.end(), wave.begin(), wave.end());
  }
  return {std::move(tuples), inexact_values};
}

}  // namespace rangefold
