#include "range_tree/plane_search.hpp"

#include "pages/table_node.hpp"

namespace rangefold {

void PlaneSearch::add(const PlaneSpec& spec, PlaneRoot root, const KeyBox& box, PlaneAnswer answer) {
  const unsigned x = spec.source.keys - 2;
  const unsigned y = spec.source.keys - 1;
  questions_.add() = {&spec,
                      root.tree,
                      box.low(x),
                      box.high(x),
                      {TableCursor(root.y_order, box.low(y) - 1), TableCursor(root.y_order, box.high(y))},
                      {box.low(y) > 0, true},
                      answer};
  if (questions_.size == group_size) finish();
}

void PlaneSearch::finish() {
  search_y();
  for (const Question& question : questions_) {
    const RowCount begin = question.y_ends[0].rank();
    const RowCount end = question.y_ends[1].rank();
    if (begin >= end) continue;
    const Follows follows = question.x_low == 0 ? Follows::high : Follows::both;
    paths_.add() = {&question, follows, any_level, question.tree, begin, end};
  }
  while (paths_.size > 0) {
    // Entering a node may add a path, which has then entered it already.
    const std::size_t entering = paths_.size;
    for (std::size_t at = 0; at < entering; ++at) {
      if (!enter(paths_.items[at])) paths_.items[at].question = nullptr;
    }
    run_cursors();
  }
  run_sum_probes();
  questions_.size = 0;
}

void PlaneSearch::search_y() {
  for (bool is_busy = true; is_busy;) {
    is_busy = false;
    prefetcher_.start();
    for (Question& question : questions_) {
      for (const std::size_t side : {0, 1}) {
        if (!question.is_searching[side]) continue;
        ++pages_read_;
        question.is_searching[side] = question.y_ends[side].step(prefetcher_);
        is_busy |= question.is_searching[side];
      }
    }
  }
}

bool PlaneSearch::enter(Path& path) {
  ++pages_read_;
  const std::byte* page = read_plane_page(pages_, path.ref, path.parent_level);
  if (level_of(page) == 0) {
    finish_at_leaf(path, page);
    return false;
  }
  const PlaneNodePage& node = PlaneNodePage::at(pages_, page);
  const auto child_at = [&](Word x) { return last_at_most(node.first_keys.data(), node.header.count, x); };
  const Question& question = *path.question;
  const unsigned child = child_at(path.follows == Follows::low ? question.x_low - 1 : question.x_high);
  if (path.follows == Follows::both) {
    if (const unsigned low_child = child_at(question.x_low - 1); low_child != child) {
      path.follows = Follows::high;
      Path& low = paths_.add();
      low = {&question, Follows::low, 0, {}, path.begin, path.end};
      enter_child(low, node, low_child);
    }
  }
  enter_child(path, node, child);
  return true;
}

void PlaneSearch::enter_child(Path& path, const PlaneNodePage& node, unsigned child) {
  const Question& question = *path.question;
  const StripLayout& layout = StripLayout::of(node.header.count, StripKind::labels);
  path.cursors = {StripCursor(prefetcher_, layout, node.labels, path.begin, child),
                  StripCursor(prefetcher_, layout, node.labels, path.end, child)};
  path.ref = node.children[child];
  path.parent_level = node.header.level;
  prefetcher_.add(path.ref, 0, path.parent_level == 1 ? 1 : offsetof(PlaneNodePage, first_ids));

  if (child == 0 || path.follows == Follows::both) return;
  const bool is_subtracted = question.answer.is_subtracted != (path.follows == Follows::low);
  for_each_bit(question.answer.wanted, [&](unsigned value) {
    const StripLayout& values = question.spec->strip_layout(value + 1, node.header.count);
    if (sum_probes_.size == sum_probes_.items.size()) run_sum_probes();
    for (const bool is_begin : {true, false}) {
      sum_probes_.add() = {
          StripCursor(prefetcher_, values, node.values[value], is_begin ? path.begin : path.end, child),
          {},
          &question.answer.tallies[value],
          values.is_float(),
          is_subtracted != is_begin};
    }
  });
}

void PlaneSearch::run_cursors() {
  for (bool is_busy = true; is_busy;) {
    is_busy = false;
    prefetcher_.start();
    for (Path& path : paths_) {
      if (path.question == nullptr) continue;
      for (StripCursor& cursor : path.cursors) {
        if (cursor.is_done()) continue;
        ++pages_read_;
        cursor.step(prefetcher_);
        is_busy |= !cursor.is_done();
      }
    }
  }
  std::size_t kept = 0;
  for (Path& path : paths_) {
    if (path.question == nullptr) continue;
    const PlaneAnswer& answer = path.question->answer;
    if (path.follows != Follows::both) {
      const RowCount left = path.cursors[1].less() - path.cursors[0].less();
      *answer.rows += answer.is_subtracted != (path.follows == Follows::low) ? 0 - left : left;
    }
    const RowCount begin = path.cursors[0].equal();
    const RowCount end = path.cursors[1].equal();
    if (begin >= end) continue;
    if (path.parent_level == 1) {
      // The heads of x are the first thing after the leaf's column descriptors.
      const std::size_t heads_at =
          header_bytes + path.question->spec->shape().width() * sizeof(ColumnDescriptor);
      prefetcher_.add(path.ref, heads_at + 2 * begin,
                      2 * std::min<RowCount>(end - begin, max_packed_rows) + cache_line_bytes);
    }
    Path& next = paths_.items[kept++];
    next.question = path.question;
    next.follows = path.follows;
    next.parent_level = path.parent_level;
    next.ref = path.ref;
    next.begin = begin;
    next.end = end;
  }
  paths_.size = kept;
  prefetcher_.start();
}

void PlaneSearch::finish_at_leaf(const Path& path, const std::byte* page) {
  const Question& question = *path.question;
  const PlaneAnswer& answer = question.answer;
  const PackedPage leaf(pages_, page);
  require(path.end <= leaf.rows(), pages_, page, "it disagrees with the strip above it");
  const PackedColumn x = leaf.column(0);
  const Word high = path.follows == Follows::low ? question.x_low - 1 : question.x_high;
  const Word low = path.follows == Follows::both ? question.x_low : 0;
  const bool is_subtracted = answer.is_subtracted != (path.follows == Follows::low);

  RowCount rows = x.count_at_most(high, path.begin, path.end);
  if (low > 0) rows -= x.count_at_most(low - 1, path.begin, path.end);
  *answer.rows += is_subtracted ? 0 - rows : rows;
  if (answer.wanted == 0 || rows == 0) return;

  const RowShape shape = question.spec->shape();
  Selection selection(path.begin, path.end);
  x.filter(low, high, selection);
  const PackedColumn missing = leaf.column(shape.missing_word());
  for_each_bit(answer.wanted, [&](unsigned value) {
    const bool is_float = shape.value_is_float(value);
    const PackedColumn values = leaf.column(shape.value_word(value));
    Tally tally;
    selection.for_each([&](unsigned row) {
      tally.add({~missing[row] >> value & 1, WideSum::of_word(values[row], is_float)}, is_float);
    });
    is_subtracted ? answer.tallies[value].subtract(tally, is_float)
                  : answer.tallies[value].add(tally, is_float);
  });
}

void PlaneSearch::run_sum_probes() {
  for (bool is_busy = true; is_busy;) {
    is_busy = false;
    prefetcher_.start();
    for (SumProbe& probe : sum_probes_) {
      if (probe.cursor.is_done()) continue;
      ++pages_read_;
      probe.cursor.step(prefetcher_, probe.tally);
      is_busy |= !probe.cursor.is_done();
    }
  }
  for (const SumProbe& probe : sum_probes_) {
    probe.is_subtracted ? probe.total->subtract(probe.tally, probe.is_float)
                        : probe.total->add(probe.tally, probe.is_float);
  }
  sum_probes_.size = 0;
}

}  // namespace rangefold
