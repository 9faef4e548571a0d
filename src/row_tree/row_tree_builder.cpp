#include "row_tree/row_tree_builder.hpp"

#include <cmath>

#include "row_tree/row_leaf.hpp"
#include "row_tree/row_tree.hpp"

namespace rangefold {

namespace {

/// Up to this many rows are split exactly, in the processor's cache. More are first shared out by a sample.
constexpr RowCount most_rows_in_memory = 1 << 15;
constexpr RowCount rows_per_part = 12'000;
constexpr std::size_t most_parts = 64;
constexpr std::size_t sample_rows_per_part = 256;

}  // namespace

/// The top of a tree, chosen on a sample, which sends each row to one of several parts in one pass.
struct RowTreeBuilder::Top {
  struct Node {
    std::optional<std::size_t> part;
    Split split;
    Sieve::Node left;
    Sieve::Node right;
  };
  Sieve sieve;
  std::vector<Node> nodes;       ///< Numbered as the sieve's are.
  std::vector<SplitPath> paths;  ///< To each part.
};

Subtree rough_extent(const RowShape& shape, const Spool& rows) {
  RecordSample sample(rows, 4096);
  return Subtree::of_rows(shape, sample.records(), Packing({shape.keys}, sample.records()));
}

Fragment RowTreeBuilder::build(Spool& rows, bool disposable, const SplitPath& path) const {
  if (rows.empty()) return {};
  const std::uint64_t bytes = rows.bytes() + 2 * sizeof(Word) * rows.size();
  if (rows.size() > most_rows_in_memory || (bytes > writer_.workspace().work_bytes() && rows.size() > 1)) {
    return build_in_parts(rows, disposable, path);
  }
  writer_.workspace().advance(rows.size());
  return build_in_memory(LoadedRecords(rows).records(), path, nullptr);
}

Fragment RowTreeBuilder::build_in_memory(std::span<const Word*> rows, SplitPath path,
                                         const Packing* whole) const {
  const Packing packing(spec_.packing(), rows, whole);
  const std::size_t leaves = RowLeaf::leaves_for(spec_, rows, packing);
  if (leaves == 1) return {{RowLeaf::write(writer_, spec_, rows, packing)}};
  // Splitting between whole leaves, not at the very median, leaves them all full.
  const auto [split, left_rows] = rule_.split(rows, packing, rows.size() * (leaves / 2) / leaves, path);
  Fragment left = build_in_memory(rows.first(left_rows), path, &packing);
  return join_new(std::move(left), split, build_in_memory(rows.subspan(left_rows), path, &packing));
}

Sieve::Node RowTreeBuilder::grow(Top& top, std::span<const Word*> sample, std::size_t parts,
                                 SplitPath path) const {
  if (parts == 1 || sample.size() <= 1) {
    top.nodes.push_back({top.paths.size()});
    top.paths.push_back(path);
    return top.sieve.add_part();
  }
  parts = std::min(parts, sample.size());
  const auto [split, left_rows] =
      rule_.split(sample, Packing({spec_.shape.keys}, sample), sample.size() * (parts / 2) / parts, path);
  const std::size_t left_parts =
      std::clamp<std::size_t>((parts * left_rows + sample.size() / 2) / sample.size(), 1, parts - 1);
  const Sieve::Node left = grow(top, sample.first(left_rows), left_parts, path);
  const Sieve::Node right = grow(top, sample.subspan(left_rows), parts - left_parts, path);
  top.nodes.push_back({std::nullopt, split, left, right});
  return top.sieve.add_fork(split.word, split.first, left, right);
}

Fragment RowTreeBuilder::build_in_parts(Spool& rows, bool disposable, const SplitPath& path) const {
  Workspace& workspace = writer_.workspace();
  const unsigned width = spec_.shape.width();
  const std::size_t sample_room =
      workspace.work_bytes() / (2 * (width + 2) * sizeof(Word) * sample_rows_per_part);
  const std::size_t wanted = std::max(rows.size() / rows_per_part, 2 * rows.bytes() / workspace.work_bytes());
  const std::size_t count = std::clamp<std::size_t>(std::min(wanted, sample_room), 2, most_parts);
  Top top{Sieve(spec_.shape.id_word())};
  const Sieve::Node root = grow(top, RecordSample(rows, count * sample_rows_per_part).records(), count, path);

  std::vector<Spool> parts = rows.parts(top.paths.size(), rows.format());
  const auto send =
      top.sieve.sifting(rows.format(), [&](const Word* row, unsigned part) { parts[part].append(row); });
  const RowCount total = rows.size();
  disposable ? rows.drain_blocks(send) : rows.for_each_block(send);
  for (Spool& part : parts) part.close();

  std::vector<Fragment> fragments(parts.size());
  workspace.parallel(parts.size(), total, [&](std::size_t part) {
    fragments[part] = build(parts[part], true, top.paths[part]);
    parts[part].clear();
  });
  return assemble(top, root, fragments);
}

Fragment RowTreeBuilder::assemble(const Top& top, Sieve::Node node, std::vector<Fragment>& parts) const {
  const Top::Node& own = top.nodes[node];
  if (own.part) return std::move(parts[*own.part]);
  Fragment left = assemble(top, own.left, parts);
  return join_new(std::move(left), own.split, assemble(top, own.right, parts));
}

Fragment RowTreeBuilder::join_new(Fragment left, Split split, Fragment right) const {
  split.slack_bits = rule_.slack_bits(left.rows() + right.rows());
  return join(std::move(left), split, std::move(right));
}

Fragment RowTreeBuilder::join(Fragment left, Split split, Fragment right) const {
  if (left.subtrees.empty()) return right;
  if (right.subtrees.empty()) return left;
  while (left.level < right.level) raise(left);
  while (right.level < left.level) raise(right);
  if (left.subtrees.size() + right.subtrees.size() > capacity_) {
    raise(left);
    raise(right);
  }
  const std::size_t top = left.splits.size();
  left.splits.push_back(split);
  left.splits.insert(left.splits.end(), right.splits.begin(), right.splits.end());
  for (Split& one : left.splits) ++one.depth;
  left.splits[top].depth = 0;
  std::move(right.subtrees.begin(), right.subtrees.end(), std::back_inserter(left.subtrees));
  return left;
}

void RowTreeBuilder::raise(Fragment& fragment) const {
  if (fragment.subtrees.size() > 1) {
    PageBuffer page;
    RowNode::encode(fragment, page);
    Subtree node(spec_.shape);
    for (const Subtree& child : fragment.subtrees) node.add(child, spec_.shape);
    node.set_ref(writer_.write(page));
    fragment.subtrees.assign(1, node);
    fragment.splits.clear();
  }
  ++fragment.level;
}

PageRef RowTreeBuilder::root_of(Fragment fragment) const {
  if (fragment.subtrees.empty()) return {};
  raise(fragment);
  return fragment.subtrees.front().ref();
}

PageRef build_row_tree(PageWriter& writer, const RowTreeSpec& spec, Spool& rows, bool disposable) {
  if (rows.empty()) return {};
  const RowTreeBuilder builder(writer, spec, rough_extent(spec.shape, rows), rows.size());
  return builder.root_of(builder.build(rows, disposable, {}));
}

}  // namespace rangefold
