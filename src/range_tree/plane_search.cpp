#include "range_tree/plane_search.hpp"

#include <memory>
#include <span>

namespace rangefold {

void PlaneSearch::add(const PlaneSpec& spec, PlaneRoot root, const KeyBox& box, PlaneAnswer answer) {
  const unsigned x = spec.source.keys - 2;
  const unsigned y = spec.source.keys - 1;
  questions_.add() = {
      &spec,
      root.tree,
      box.low(x),
      box.high(x),
      {RosterCursor(root.y_order, 2, box.low(y) - 1), RosterCursor(root.y_order, 2, box.high(y))},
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
    add_path({&question, follows, begin, end, &question.tree});
  }
  for (bool is_busy = true; is_busy;) {
    is_busy = false;
    // A step may add a path, which has then taken that step too.
    for (Path& path : std::span(paths_.begin(), paths_.size)) {
      if (path.stage == Stage::ended) continue;
      step(path);
      is_busy = true;
    }
  }
  paths_.size = 0;
  run_sum_probes();
  questions_.size = 0;
}

PlaneSearch::Path& PlaneSearch::add_path(const Place& place) {
  Path& path = paths_.add();
  static_cast<Place&>(path) = place;
  return path;
}

void PlaneSearch::search_y() {
  for (bool is_busy = true; is_busy;) {
    is_busy = false;
    for (Question& question : questions_) {
      for (const std::size_t side : {0, 1}) {
        if (!question.is_searching[side]) continue;
        ++pages_read_;
        question.is_searching[side] = question.y_ends[side].step(pages_);
        is_busy |= question.is_searching[side];
      }
    }
  }
}

void PlaneSearch::step(Path& path) {
  if (path.stage == Stage::page) return enter(path);
  if (path.stage == Stage::first_strip_page) {
    // BUILD gives all levels about the same fanout.
    const std::size_t keys = path.parent_level == 1 ? 0 : path.siblings;
    prefetch(pages_.expect(*path.ref), offsetof(PlaneNodePage, first_keys) + keys * sizeof(Word));
    path.stage = Stage::strip_page;
  }
  for (LabelCursor& cursor : path.cursors) {
    if (cursor.is_done()) continue;
    ++pages_read_;
    cursor.step(pages_);
  }
  if (path.cursors[0].is_done() && path.cursors[1].is_done()) leave_node(path);
}

void PlaneSearch::enter(Path& path) {
  ++pages_read_;
  const std::byte* page = read_plane_page(pages_, *path.ref, path.parent_level);
  if (level_of(page) == 0) {
    path.stage = Stage::ended;
    return finish_at_leaf(path, page);
  }
  const PlaneNodePage& node = PlaneNodePage::at(pages_, page);
  const auto child_at = [&](Word x) { return last_at_most(node.first_keys.data(), node.header.count, x); };
  const Question& question = *path.question;
  const unsigned child = child_at(path.follows == Follows::low ? question.x_low - 1 : question.x_high);
  if (path.follows == Follows::both) {
    if (const unsigned low_child = child_at(question.x_low - 1); low_child != child) {
      path.follows = Follows::high;
      enter_child(add_path({&question, Follows::low, path.begin, path.end}), node, low_child);
    }
  }
  enter_child(path, node, child);
}

void PlaneSearch::enter_child(Path& path, const PlaneNodePage& node, unsigned child) {
  const Question& question = *path.question;
  const StripLayout& layout = StripLayout::of(node.header.count, StripKind::labels);
  std::construct_at(&path.cursors[0], pages_, layout, node.labels, path.begin, child);
  std::construct_at(&path.cursors[1], pages_, layout, node.labels, path.end, child);
  path.ref = &node.children[child];
  path.parent_level = node.header.level;
  path.siblings = node.header.count;
  path.stage = Stage::first_strip_page;
  prefetch(path.ref);

  if (child == 0 || path.follows == Follows::both) return;
  const bool is_subtracted = path.is_subtracted();
  for_each_bit(question.answer.wanted, [&](unsigned value) {
    const StripLayout& values = question.spec->strip_layout(value + 1, node.header.count);
    if (sum_probes_.size == sum_probes_.items.size()) run_sum_probes();
    for (const bool is_begin : {true, false}) {
      sum_probes_.add() = {
          SumCursor(pages_, values, node.values[value], is_begin ? path.begin : path.end, child),
          &question.answer.tallies[value], values.is_float(), is_subtracted != is_begin};
    }
  });
}

void PlaneSearch::leave_node(Path& path) {
  if (path.follows != Follows::both) {
    const RowCount left = path.cursors[1].less() - path.cursors[0].less();
    *path.question->answer.rows += path.is_subtracted() ? 0 - left : left;
  }
  path.begin = path.cursors[0].equal();
  path.end = path.cursors[1].equal();
  path.stage = path.begin < path.end ? Stage::page : Stage::ended;
  if (path.stage == Stage::ended || path.parent_level > 1) return;
  const std::byte* heads =
      pages_.address(path.ref->number) + first_heads_at(path.question->spec->shape().width());
  prefetch(heads + 2 * path.begin, 2 * std::min<RowCount>(path.end - path.begin, max_packed_rows));
}

void PlaneSearch::finish_at_leaf(const Path& path, const std::byte* page) {
  const Question& question = *path.question;
  const PlaneAnswer& answer = question.answer;
  const PackedPage leaf(pages_, page);
  require(path.end <= leaf.rows(), pages_, page, "it disagrees with the strip above it");
  const PackedColumn x = leaf.column(0);
  const Word high = path.follows == Follows::low ? question.x_low - 1 : question.x_high;
  const Word low = path.follows == Follows::both ? question.x_low : 0;
  const bool is_subtracted = path.is_subtracted();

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
    for (SumProbe& probe : sum_probes_) {
      if (probe.cursor.is_done()) continue;
      ++pages_read_;
      probe.cursor.step(pages_);
      is_busy |= !probe.cursor.is_done();
    }
  }
  for (const SumProbe& probe : sum_probes_) {
    probe.is_subtracted ? probe.total->subtract(probe.cursor.tally(), probe.is_float)
                        : probe.total->add(probe.cursor.tally(), probe.is_float);
  }
  sum_probes_.size = 0;
}

}  // namespace rangefold
