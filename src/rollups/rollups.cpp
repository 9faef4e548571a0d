#include "rollups/rollups.hpp"

#include "rollups/tuple_counter.hpp"

namespace rangefold {

namespace {

/// Deleted rows wait until there is one for this many tuples. Each so pays for rewriting that many, and a
/// search reads about as many pages of them as of a large rollup.
constexpr RowCount tuples_per_removed_row = 64;

RowCount most_removed_rows(const RunRollups& run) {
  RowCount tuples = 0;
  for (const Rollup& rollup : run.list().all()) tuples += rollup.tuples;
  return tuples / tuples_per_removed_row + 4 * run.removed_spec().least_leaf_capacity();
}

/// As they are stored: without those that have no row left, and without extremes that may be stale.
Spool tidied(const RunRollups& run, TupleShape shape, Spool tuples) {
  if (run.list().has_extremes != 0) return tuples;
  Spool kept(tuples.workspace(), tuples.format());
  tuples.drain([&](const Word* tuple) {
    if (shape.rows_of(tuple) == 0) return;
    Word* copy = kept.extend(shape.width());
    std::copy_n(tuple, shape.width(), copy);
    for (unsigned value = 0; value < shape.values; ++value)
      copy[shape.word(value, TupleShape::min)] = copy[shape.word(value, TupleShape::max)] = missing_value;
  });
  return kept;
}

void write_rollup(PageWriter& writer, const RunRollups& run, const Spool& tuples, Rollup& rollup) {
  rollup.tuples = tuples.size();
  rollup.root = write_tuples(writer, {run, rollup}, run.node_size(), tuples);
}

/// Rewrites every rollup with the batch and the removed rows. `run` reads `list`.
void fold(PageWriter& writer, const RunRollups& run, RollupList& list, Change change, const Spool& batch) {
  Workspace& workspace = writer.workspace();
  if (change == Change::erase || list.removed) list.has_extremes = 0;
  CountedTuples changes =
      count_tuples(workspace, run, batch.size() + list.removed_rows, any_tuples, [&](TupleCounter& counter) {
        batch.for_each([&](const Word* row) { counter.add_row(row, change); });
        counter.add_tree(run.removed_spec(), list.removed, Change::erase);
      });
  list.inexact_values |= changes.inexact_values;
  workspace.parallel(list.count, batch.size() + list.removed_rows, [&](std::size_t at) {
    Rollup& rollup = list.rollups[at];
    const TupleShape shape(run, rollup);
    Spool tuples(workspace, {shape.width()});
    visit_tuples(run.pages(), shape, rollup.root, [&](const Word* tuple) { tuples.append(tuple); });
    tuples = tidied(run, shape, merge_tuples(shape, tuples, *changes.tuples[at]));
    changes.tuples[at].reset();
    require(!tuples.empty(), run.pages(), run.pages().read(rollup.root), "it lacks some of the index's rows");
    visit_tuple_pages(run.pages(), shape, rollup.root, writer.freeing());
    write_rollup(writer, run, tuples, rollup);
    workspace.advance();
  });
  if (list.removed) RowTree(run.pages(), run.removed_spec()).visit_pages(list.removed, writer.freeing());
  list.removed = {};
  list.removed_rows = 0;
}

/// A float value whose leaves all hold decimals is counted in the smallest of their units.
void choose_fixed_points(const Pages& pages, const RowTreeSpec& spec, const Subtree& rows, std::span<FixedPoint> points) {
  const std::uint32_t floats = spec.shape.float_values & low_bits(points.size());
  if (floats == 0) return;
  std::uint32_t decimals = floats;
  std::array<unsigned, max_rolled_values> digits{};
  RowTree(pages, spec).visit_leaves(rows, [&](const Subtree&, const RowLeaf& leaf) {
    for_each_bit(decimals, [&](unsigned value) {
      const PackedColumn column = leaf.packed().column(spec.shape.value_word(value));
      const Word first = column[0];
      const Unit unit = column.is_constant() ? Unit::suiting({}, 0, true, first, first) : column.unit();
      unit.is_decimal() ? digits[value] = std::max(digits[value], unit.digits()) : decimals &= ~(1U << value);
    });
  });
  for_each_bit(floats, [&](unsigned value) {
    const ValueSummary all = rows.summary(value);
    const double largest = all.tally.present == 0 ? 0 : std::max(std::abs(decode_float(all.min)), std::abs(decode_float(all.max)));
    const bool is_decimal = (decimals >> value & 1) != 0 && Unit::decimal(digits[value]).holds(largest);
    points[value] = is_decimal ? FixedPoint::decimal(digits[value]) : FixedPoint::binary(largest, rows.rows());
  });
}

void check_tuples(const RunRollups& run, const Rollup& rollup, const Spool& expected) {
  const TupleShape shape(run, rollup);
  Spool::Reader next(expected);
  bool agrees = expected.size() == rollup.tuples;
  visit_tuples(run.pages(), shape, rollup.root, [&](const Word* tuple) {
    agrees = agrees && next.front() != nullptr && std::equal(tuple, tuple + shape.width(), next.front());
    if (agrees) next.pop();
  });
  require(agrees && next.front() == nullptr, run.pages(), run.pages().read(rollup.root),
          "the rollup below it does not match the index's rows");
}

}  // namespace

PageRef build_rollups(PageWriter& writer, const RowTreeSpec& spec, const Subtree& rows,
                      const RollupChoice& choice, const std::function<void()>& beside) {
  RollupList list{.rows_at_choice = rows.rows(),
                  .count = static_cast<std::uint32_t>(choice.rollups.size()),
                  .slab_keys = choice.slab_keys};
  std::ranges::copy(choice.rollups, list.rollups.begin());
  for (std::size_t at = 0; at < choice.slabs.size(); ++at)
    list.slabs[at] = write_slabs(writer, choice.slabs[at]);
  if (!choice.slabs.empty()) writer.finish_step();
  const RunRollups run(writer.pages(), spec, list);
  choose_fixed_points(writer.pages(), spec, rows, std::span(list.fixed_points).first(run.values()));

  Workspace& workspace = writer.workspace();
  workspace.begin_stage("rolling up", 0);
  CountedTuples counted;
  workspace.parallel(2, rows.rows(), [&](std::size_t task) {
    if (task == 0) return beside();
    counted = count_tuples(workspace, run, rows.rows(), choice.most_tuples,
                           [&](TupleCounter& counter) { counter.add_tree(spec, rows.ref(), Change::insert); });
  });
  list.inexact_values = counted.inexact_values;
  workspace.parallel(list.count, rows.rows(), [&](std::size_t at) {
    if (counted.tuples[at]) write_rollup(writer, run, *counted.tuples[at], list.rollups[at]);
  });
  const auto dropped = std::ranges::remove(list.rollups, PageRef{}, &Rollup::root);
  std::ranges::fill(dropped, Rollup{});
  list.count = max_rollups - dropped.size();
  return write_rollup_list(writer, list);
}

PageRef update_rollups(PageWriter& writer, const RowTreeSpec& spec, PageRef old, Change change,
                       const Spool& batch) {
  RollupList list = RunRollups(writer.pages(), spec, old).list();
  const RunRollups run(writer.pages(), spec, list);
  writer.free(old);
  list.rows_changed += batch.size();
  // A run takes only batches of inserts that are a good share of its size, so those never wait.
  if (change == Change::insert || list.removed_rows + batch.size() > most_removed_rows(run)) {
    fold(writer, run, list, change, batch);
    return write_rollup_list(writer, list);
  }
  if (list.removed) {
    list.removed = update_row_tree(writer, run.removed_spec(), list.removed, Change::insert, batch);
  } else {
    Spool rows(writer.workspace(), run.shape().format());
    batch.for_each([&](const Word* row) { rows.append(row); });
    list.removed = build_row_tree(writer, run.removed_spec(), rows, true);
  }
  list.removed_rows += batch.size();
  return write_rollup_list(writer, list);
}

bool is_choice_due(const Pages& pages, const RowTreeSpec& spec, PageRef list, RowCount rows, Change change,
                   const Spool& batch) {
  const RowCount batch_rows = batch.size();
  if (!list) return change == Change::insert && std::bit_width(rows + batch_rows) > std::bit_width(rows);
  const RunRollups run(pages, spec, list);
  const RowCount changed = run.list().rows_changed + batch_rows;
  std::uint32_t inexact = run.list().inexact_values;
  for_each_bit(change == Change::insert ? spec.shape.float_values & low_bits(run.values()) : 0, [&](unsigned value) {
    batch.for_each([&](const Word* row) { static_cast<void>(run.units_of(value, row[spec.shape.value_word(value)], inexact)); });
  });
  return inexact != run.list().inexact_values || changed > run.list().rows_at_choice ||
         2 * weight_after(rows, change, batch_rows) < run.list().rows_at_choice;
}

void visit_rollup_pages(const Pages& pages, const RowTreeSpec& spec, PageRef list, const PageVisitor& visit) {
  if (!list) return;
  const RunRollups run(pages, spec, list);
  visit(list);
  for (int at = 0; at < std::popcount(run.list().slab_keys); ++at) visit(run.list().slabs[at]);
  for (const Rollup& rollup : run.list().all())
    visit_tuple_pages(pages, {run, rollup}, rollup.root, visit);
  if (run.list().removed) RowTree(pages, run.removed_spec()).visit_pages(run.list().removed, visit);
}

void check_rollups(const Pages& pages, Workspace& workspace, const RowTreeSpec& spec, const Subtree& rows,
                   PageRef list_page) {
  if (!list_page) return;
  const RunRollups run(pages, spec, list_page);
  const RollupList& list = run.list();
  const auto require_of_list = [&](bool holds, std::string_view fault) {
    require(holds, pages, pages.read(list_page), fault);
  };
  for_each_bit(list.slab_keys, [&](unsigned key) {
    const std::span<const Word> firsts = run.slabs(key);
    require_of_list(std::ranges::adjacent_find(firsts, std::greater_equal()) == firsts.end(),
                    "its slabs are out of order");
  });
  RowCount removed_rows = 0;
  if (list.removed)
    RowTree(pages, run.removed_spec()).check(list.removed, [&](const Word*) { ++removed_rows; });
  require_of_list(removed_rows == list.removed_rows, "it has the wrong number of deleted rows");

  CountedTuples counted = count_tuples(workspace, run, rows.rows(), any_tuples, [&](TupleCounter& counter) {
    counter.add_tree(spec, rows.ref(), Change::insert);
    counter.add_tree(run.removed_spec(), list.removed, Change::insert);
  });
  require_of_list((counted.inexact_values & ~list.inexact_values) == 0, "it takes inexact sums for exact");
  workspace.parallel(list.count, rows.rows(), [&](std::size_t at) {
    const Rollup& rollup = list.rollups[at];
    check_tuples(run, rollup, tidied(run, {run, rollup}, std::move(*counted.tuples[at])));
  });
}

}  // namespace rangefold
