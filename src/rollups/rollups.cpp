#include "rollups/rollups.hpp"

#include "rollups/tuple_counter.hpp"
#include "rollups/worth.hpp"

namespace rangefold {

namespace {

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
    const double largest = rows.summary(value).largest_float();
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

RollupList begin_rollups(PageWriter& writer, const RollupChoice& choice) {
  RollupList list{.slab_keys = choice.slabs.keys};
  for (std::size_t at = 0; at < choice.slabs.firsts.size(); ++at)
    list.slabs[at] = write_slabs(writer, choice.slabs.firsts[at]);
  return list;
}

PageRef build_rollups(PageWriter& writer, const RowTreeSpec& spec, const Subtree& rows,
                      const RollupChoice& choice, RollupList list) {
  list.rows = rows.rows();
  const RunRollups run(writer.pages(), spec, list);
  choose_fixed_points(writer.pages(), spec, rows, std::span(list.fixed_points).first(run.values()));
  Workspace& workspace = writer.workspace();
  const CountedTuples counted = count_tuples(workspace, run, choice.rollups, rows, choice.most_tuples);
  list.inexact_values = counted.inexact_values;

  // The estimates err low, so the choice is made again among what was counted.
  std::vector<Rollup> found;
  std::vector<const Spool*> tuples;
  for (std::size_t at = 0; at < choice.rollups.size(); ++at) {
    if (!counted.tuples[at]) continue;
    found.push_back(choice.rollups[at]);
    found.back().tuples = counted.tuples[at]->size();
    tuples.push_back(&*counted.tuples[at]);
  }
  std::vector<std::size_t> kept =
      worthiest(Worth(spec, rows.rows(), choice.slabs.keys), found, choice.most_bytes);
  std::ranges::sort(kept, {}, [&](std::size_t at) { return found[at].tuples; });
  list.count = kept.size();
  workspace.parallel(kept.size(), rows.rows(), [&](std::size_t at) {
    Rollup& rollup = list.rollups[at] = found[kept[at]];
    rollup.root = write_tuples(writer, {run, rollup}, run.node_size(), *tuples[kept[at]]);
  });
  return write_rollup_list(writer, list);
}

void visit_rollup_pages(const Pages& pages, const RowTreeSpec& spec, PageRef list, const PageVisitor& visit) {
  if (!list) return;
  const RunRollups run(pages, spec, list);
  visit(list);
  for (int at = 0; at < std::popcount(run.list().slab_keys); ++at) visit(run.list().slabs[at]);
  for (const Rollup& rollup : run.list().all()) visit_tuple_pages(pages, {run, rollup}, rollup.root, visit);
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
  require_of_list(list.rows == rows.rows(), "it has the wrong number of rows");
  const CountedTuples counted = count_tuples(workspace, run, list.all(), rows, any_tuples);
  require_of_list((counted.inexact_values & ~list.inexact_values) == 0, "it takes inexact sums for exact");
  workspace.parallel(list.count, rows.rows(),
                     [&](std::size_t at) { check_tuples(run, list.rollups[at], *counted.tuples[at]); });
}

}  // namespace rangefold
