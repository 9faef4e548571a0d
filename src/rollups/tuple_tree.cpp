#include "rollups/tuple_tree.hpp"

namespace rangefold {

namespace {

using Entry = std::array<Word, max_row_words>;

/// For a page of tuples, or above level 0 of entries.
Entry entry_for(TupleShape shape, unsigned level, RecordSpan records, PageRef ref) {
  Entry entry{};
  std::fill_n(entry.begin(), shape.keys, max_word);
  RowCount rows = 0;
  std::array<ValueSummary, max_rolled_values> summaries;
  for (const Word* record : records) {
    shape.add(record, rows, summaries);
    for (unsigned key = 0; key < shape.keys; ++key) {
      const unsigned greatest = shape.greatest_word(key);
      entry[key] = std::min(entry[key], record[key]);
      entry[greatest] = std::max(entry[greatest], record[level == 0 ? key : greatest]);
    }
  }
  shape.set(entry.data(), rows, summaries);
  entry[shape.ref_word()] = std::bit_cast<Word>(ref);
  return entry;
}

std::vector<const Word*> records_in(const std::vector<Word>& words, unsigned width) {
  std::vector<const Word*> records(words.size() / width);
  for (std::size_t at = 0; at < records.size(); ++at) records[at] = &words[at * width];
  return records;
}

/// Returns an entry for each page.
Spool write_level(PageWriter& writer, TupleShape shape, NodeSize node_size, unsigned level,
                  const Spool& records) {
  const unsigned width = records.format().width;
  const PackingStyle style{width, true, shape.float_words};
  Spool entries(writer.workspace(), {shape.entry_width()});
  std::vector<Word> waiting;
  const auto write_pages = [&](std::size_t kept) {
    const std::vector<const Word*> all = records_in(waiting, width);
    RecordSpan rest = all;
    while (rest.size() > kept) {
      const RecordSpan own = rest.first(style.fitting_prefix(rest.first(node_size.cap(rest.size()))));
      PageBuffer page;
      const PageKind kind = level == 0 ? PageKind::rollup_leaf : PageKind::rollup_node;
      Packing(style, own).write(own, kind, page);
      set_header(page, kind, level, own.size());
      entries.append(entry_for(shape, level, own, writer.write(page)).data());
      rest = rest.subspan(own.size());
    }
    waiting.erase(waiting.begin(), waiting.end() - static_cast<std::ptrdiff_t>(rest.size() * width));
  };
  records.for_each([&](const Word* record) {
    waiting.insert(waiting.end(), record, record + width);
    if (waiting.size() == std::size_t{3} * max_packed_rows * width) write_pages(max_packed_rows);
  });
  write_pages(0);
  return entries;
}

Entry visit_below(const Pages& pages, TupleShape shape, PageRef ref, unsigned parent_level,
                  const RecordVisitor& visit) {
  const std::byte* page = read_rollup_page(pages, ref, parent_level);
  const PackedPage packed(pages, page);
  const unsigned level = level_of(page);
  const unsigned width = level == 0 ? shape.width() : shape.entry_width();
  std::vector<Word> words(std::size_t{packed.rows()} * width);
  packed.unpack(width, words.data(), width);
  const std::vector<const Word*> records = records_in(words, width);
  for (const Word* record : records) {
    if (level == 0) {
      visit(record);
      continue;
    }
    const Entry found =
        visit_below(pages, shape, std::bit_cast<PageRef>(record[shape.ref_word()]), level, visit);
    require(std::equal(record, record + width, found.begin()), pages, page,
            "its bounds and summaries do not match the tuples below it");
  }
  return entry_for(shape, level, records, ref);
}

}  // namespace

TupleShape::TupleShape(const RunRollups& run, const Rollup& rollup)
    : keys(rollup.width), values(run.values()) {
  const auto mark = [&](unsigned one, unsigned other) {
    float_words |= std::uint64_t{1} << one | std::uint64_t{1} << other;
  };
  for (unsigned at = rollup.slab_span == 0 ? 0 : 1; at < keys; ++at) {
    if (run.shape().key_is_float(rollup.keys[at])) mark(at, greatest_word(at));
  }
  for (unsigned value = 0; value < values; ++value) {
    if (run.shape().value_is_float(value)) mark(word(value, min), word(value, max));
  }
}

void TupleShape::add(const Word* record, RowCount& rows, std::span<ValueSummary> summaries) const {
  rows += rows_of(record);
  for (unsigned value = 0; value < values; ++value) {
    const Word* own = record + word(value, missing);
    ValueSummary summary{{rows_of(record) - decode_integer(own[missing]), sum_of(own[low], own[high])}};
    if (summary.tally.present != 0) std::tie(summary.min, summary.max) = std::pair(own[min], own[max]);
    summaries[value].add(summary, false);
  }
}

void TupleShape::set(Word* record, RowCount rows, std::span<const ValueSummary> summaries) const {
  record[rows_word()] = encode_integer(rows);
  for (unsigned value = 0; value < values; ++value) {
    const auto& [tally, least, greatest] = summaries[value];
    Word* own = record + word(value, missing);
    own[missing] = encode_integer(rows - tally.present);
    own[low] = tally.sum.low ^ sign_bit;
    own[high] = (tally.sum.high + (tally.sum.low >= sign_bit ? 1 : 0)) ^ sign_bit;
    own[min] = tally.present == 0 ? missing_value : least;
    own[max] = tally.present == 0 ? missing_value : greatest;
  }
}

PageRef write_tuples(PageWriter& writer, TupleShape shape, NodeSize node_size, const Spool& tuples) {
  Spool entries = write_level(writer, shape, node_size, 0, tuples);
  for (unsigned level = 1; entries.size() > 1; ++level)
    entries = write_level(writer, shape, node_size, level, entries);
  return std::bit_cast<PageRef>(Spool::Reader(entries).front()[shape.ref_word()]);
}

void visit_tuples(const Pages& pages, TupleShape shape, PageRef root, const RecordVisitor& visit) {
  visit_below(pages, shape, root, any_level, visit);
}

void visit_tuple_pages(const Pages& pages, TupleShape shape, PageRef root, const PageVisitor& visit) {
  const auto walk = [&](const auto& self, PageRef ref, unsigned parent_level) -> void {
    visit(ref);
    if (parent_level == 1) return;
    const PackedPage page(pages, read_rollup_page(pages, ref, parent_level));
    const unsigned level = level_of(page.bytes());
    for (unsigned child = 0; level > 0 && child < page.rows(); ++child)
      self(self, std::bit_cast<PageRef>(page.column(shape.ref_word())[child]), level);
  };
  walk(walk, root, any_level);
}

}  // namespace rangefold
