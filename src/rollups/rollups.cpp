#include "rollups/rollups.hpp"

#include <utility>

#include "rollups/tuple_counter.hpp"
#include "rollups/worth.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace {

/// Deleted rows wait until there is one for this many of a tier's tuples. Each so pays for rewriting that
/// many, and a search reads about as many pages of them as of one of the tier's larger rollups.
constexpr RowCount tuples_per_removed_row = 64;

RowCount most_removed_rows(const RunRollups& run, unsigned tier) {
  RowCount tuples = 0;
  for (const Rollup& rollup : run.list().all()) tuples += rollup.tier == tier ? rollup.tuples : 0;
  return tuples == 0 && tier > 0
             ? 0
             : tuples / tuples_per_removed_row + 4 * run.removed_spec().least_leaf_capacity();
}

/// As they are stored: without those that have no row left, and without extremes that may be stale.
Spool tidied(const Rollup& rollup, TupleShape shape, Spool tuples) {
  if (rollup.has_extremes != 0) return tuples;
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
  rollup.tuples = std::min<RowCount>(tuples.size(), UINT32_MAX);
  rollup.root = write_tuples(writer, {run, rollup}, run.node_size(), tuples);
}

/// The list has its rollups in the order of their tiers.
template <class List>
auto in_tier(List& list, unsigned tier) {
  return std::span(
      std::ranges::equal_range(std::span(list.rollups).first(list.count), tier, {}, &Rollup::tier));
}

/// Rewrites some rollups with the rows of a row tree added or subtracted. `run` reads `list`.
void fold(PageWriter& writer, const RunRollups& run, RollupList& list, std::span<Rollup> rollups,
          RollupList::Removed rows, Change change) {
  Workspace& workspace = writer.workspace();
  CountedTuples changes =
      count_tuples(workspace, run, rollups, rows.rows, any_tuples,
                   [&](TupleCounter& counter) { counter.add_tree(run.removed_spec(), rows.root, change); });
  list.inexact_values |= changes.inexact_values;
  workspace.parallel(rollups.size(), rows.rows, [&](std::size_t at) {
    Rollup& rollup = rollups[at];
    if (change == Change::erase) rollup.has_extremes = 0;
    const TupleShape shape(run, rollup);
    Spool tuples(workspace, {shape.width()});
    visit_tuples(run.pages(), shape, rollup.root, [&](const Word* tuple) { tuples.append(tuple); });
    tuples = tidied(rollup, shape, merge_tuples(shape, tuples, *changes.tuples[at]));
    changes.tuples[at].reset();
    require(!tuples.empty(), run.pages(), run.pages().read(rollup.root), "it lacks some of the index's rows");
    visit_tuple_pages(run.pages(), shape, rollup.root, writer.freeing());
    write_rollup(writer, run, tuples, rollup);
    workspace.advance();
  });
}

void add_rows(PageWriter& writer, const RunRollups& run, const Spool& rows, RollupList::Removed& tree) {
  Spool bare(writer.workspace(), run.shape().format());
  rows.for_each([&](const Word* row) {
    Word* copy = bare.extend(run.shape().width());
    std::copy_n(row, run.shape().width(), copy);
    // One row may be deleted again and again, and a row tree needs ids that differ.
    copy[run.shape().id_word()] = tree.rows++;
  });
  const Slabs slabs = run.all_slabs();
  const RowTreeSpec spec = led_by(run.removed_spec(), slabs, tree.rows);
  tree.root = tree.root ? update_row_tree(writer, spec, tree.root, Change::insert, bare)
                        : build_row_tree(writer, spec, bare, true);
}

/// A float value whose leaves all hold decimals is counted in the smallest of their units.
void choose_fixed_points(const Pages& pages, const RowTreeSpec& spec, const Subtree& rows,
                         std::span<FixedPoint> points) {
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
    const double largest = all.tally.present == 0
                               ? 0
                               : std::max(std::abs(decode_float(all.min)), std::abs(decode_float(all.max)));
    const bool is_decimal = (decimals >> value & 1) != 0 && Unit::decimal(digits[value]).holds(largest);
    points[value] =
        is_decimal ? FixedPoint::decimal(digits[value]) : FixedPoint::binary(largest, rows.rows());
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
  RollupList list{.rows_at_choice = rows.rows(), .slab_keys = choice.slabs.keys};
  for (std::size_t at = 0; at < choice.slabs.firsts.size(); ++at)
    list.slabs[at] = write_slabs(writer, choice.slabs.firsts[at]);
  if (!choice.slabs.firsts.empty()) writer.finish_step();
  const RunRollups run(writer.pages(), spec, list);
  choose_fixed_points(writer.pages(), spec, rows, std::span(list.fixed_points).first(run.values()));

  Workspace& workspace = writer.workspace();
  workspace.begin_stage("rolling up", 0);
  CountedTuples counted;
  workspace.parallel(2, rows.rows(), [&](std::size_t task) {
    if (task == 0) return beside();
    counted =
        count_tuples(workspace, run, choice.rollups, rows.rows(), choice.most_tuples,
                     [&](TupleCounter& counter) { counter.add_tree(spec, rows.ref(), Change::insert); });
  });
  list.inexact_values = counted.inexact_values;

  // The estimates err low, so the choice is made again among what was counted.
  std::vector<Rollup> found;
  std::vector<const Spool*> tuples;
  for (std::size_t at = 0; at < choice.rollups.size(); ++at) {
    if (!counted.tuples[at]) continue;
    found.push_back(choice.rollups[at]);
    found.back().tuples = counted.tuples[at]->size();
    found.back().tier = found.back().tuples > choice.most_tuples / 32 ? 1 : 0;
    tuples.push_back(&*counted.tuples[at]);
  }
  std::vector<std::size_t> kept =
      worthiest(Worth(spec, rows.rows(), choice.slabs.keys), found, choice.most_bytes);
  std::ranges::sort(kept, {}, [&](std::size_t at) { return found[at].tuples; });
  list.count = kept.size();
  workspace.parallel(kept.size(), rows.rows(), [&](std::size_t at) {
    list.rollups[at] = found[kept[at]];
    write_rollup(writer, run, *tuples[kept[at]], list.rollups[at]);
  });
  return write_rollup_list(writer, list);
}

PageRef update_rollups(PageWriter& writer, const RowTreeSpec& spec, PageRef old, Change change,
                       const Spool& batch) {
  RollupList list = RunRollups(writer.pages(), spec, old).list();
  const RunRollups run(writer.pages(), spec, list);
  RowTree tree(writer.pages(), run.removed_spec());
  writer.free(old);
  list.rows_changed += batch.size();
  if (change == Change::insert) {
    // A run takes only batches of inserts that are a good share of its size, so those never wait.
    RollupList::Removed inserted;
    add_rows(writer, run, batch, inserted);
    writer.finish_step();
    fold(writer, run, list, std::span(list.rollups).first(list.count), inserted, change);
    tree.visit_pages(inserted.root, writer.freeing());
    return write_rollup_list(writer, list);
  }
  add_rows(writer, run, batch, list.removed[0]);
  for (unsigned tier = 0; tier < rollup_tiers && list.removed[tier].rows > most_removed_rows(run, tier);
       ++tier) {
    writer.finish_step();
    const RollupList::Removed due = std::exchange(list.removed[tier], {});
    fold(writer, run, list, in_tier(list, tier), due, change);
    if (tier + 1 < rollup_tiers && most_removed_rows(run, tier + 1) > 0) {
      Spool rows(writer.workspace(), run.shape().format());
      copy_rows(tree, tree.read(due.root), {}, rows);
      add_rows(writer, run, rows, list.removed[tier + 1]);
    }
    tree.visit_pages(due.root, writer.freeing());
  }
  return write_rollup_list(writer, list);
}

bool is_choice_due(const Pages& pages, const RowTreeSpec& spec, PageRef list, RowCount rows, Change change,
                   const Spool& batch) {
  const RowCount batch_rows = batch.size();
  if (!list) return change == Change::insert && std::bit_width(rows + batch_rows) > std::bit_width(rows);
  const RunRollups run(pages, spec, list);
  const RowCount changed = run.list().rows_changed + batch_rows;
  std::uint32_t inexact = run.list().inexact_values;
  for_each_bit(change == Change::insert ? spec.shape.float_values & low_bits(run.values()) : 0,
               [&](unsigned value) {
                 batch.for_each([&](const Word* row) {
                   static_cast<void>(run.units_of(value, row[spec.shape.value_word(value)], inexact));
                 });
               });
  return inexact != run.list().inexact_values || changed > run.list().rows_at_choice ||
         2 * weight_after(rows, change, batch_rows) < run.list().rows_at_choice;
}

void visit_rollup_pages(const Pages& pages, const RowTreeSpec& spec, PageRef list, const PageVisitor& visit) {
  if (!list) return;
  const RunRollups run(pages, spec, list);
  visit(list);
  for (int at = 0; at < std::popcount(run.list().slab_keys); ++at) visit(run.list().slabs[at]);
  for (const Rollup& rollup : run.list().all()) visit_tuple_pages(pages, {run, rollup}, rollup.root, visit);
  for (const RollupList::Removed& removed : run.list().removed) {
    if (removed.root) RowTree(pages, run.removed_spec()).visit_pages(removed.root, visit);
  }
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
  require_of_list(std::ranges::is_sorted(list.all(), {}, &Rollup::tier), "its rollups are out of order");
  for (unsigned tier = 0; tier < rollup_tiers; ++tier) {
    const RollupList::Removed removed = list.removed[tier];
    RowCount found = 0;
    if (removed.root) RowTree(pages, run.removed_spec()).check(removed.root, [&](const Word*) { ++found; });
    require_of_list(found == removed.rows, "it has the wrong number of deleted rows");

    const std::span<const Rollup> own = in_tier(list, tier);
    CountedTuples counted =
        count_tuples(workspace, run, own, rows.rows(), any_tuples, [&](TupleCounter& counter) {
          counter.add_tree(spec, rows.ref(), Change::insert);
          for (unsigned below = 0; below <= tier; ++below)
            counter.add_tree(run.removed_spec(), list.removed[below].root, Change::insert);
        });
    require_of_list((counted.inexact_values & ~list.inexact_values) == 0, "it takes inexact sums for exact");
    workspace.parallel(own.size(), rows.rows(), [&](std::size_t at) {
      check_tuples(run, own[at], tidied(own[at], {run, own[at]}, std::move(*counted.tuples[at])));
    });
  }
}

}  // namespace rangefold
