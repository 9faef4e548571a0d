#include <algorithm>

#include "row_tree/row_leaf.hpp"
#include "row_tree/row_tree.hpp"
#include "row_tree/row_tree_builder.hpp"

namespace rangefold {

namespace {

/// Sends a batch down the splits. Untouched subtrees are linked as they are; a touched leaf, and the topmost
/// split that would leave its bounds, are rebuilt (Lueker 1978).
class RowTreeUpdate {
 public:
  RowTreeUpdate(PageWriter& writer, const RowTreeSpec& spec, const RowTreeBuilder& builder, Change change)
      : writer_(writer), spec_(spec), builder_(builder), change_(change) {}

  [[nodiscard]] Fragment apply(Fragment old, const Spool& batch, SplitPath path) const {
    if (batch.empty()) return old;
    if (!open(old) || is_best_repacked(old, batch)) return rebuild(std::move(old), batch, path);

    const std::size_t top = old.top();
    const Split split = old.splits[top];
    std::vector<Spool> batches = share_out(batch, split);
    RowCount left_rows = 0;
    for (std::size_t subtree = 0; subtree <= top; ++subtree) left_rows += old.subtrees[subtree].rows();
    const RowCount left = weight_after(left_rows, change_, batches[0].size());
    const RowCount right = weight_after(old.rows() - left_rows, change_, batches[1].size());
    if (left > 0 && right > 0 && split.is_strained(left, right)) {
      batches.clear();
      writer_.note_rebuild(left + right);
      return rebuild(std::move(old), batch, path);
    }

    std::array<Fragment, 2> sides;
    std::tie(sides[0], sides[1]) = std::move(old).cut(top);
    path.descend(split);
    writer_.workspace().parallel(2, batch.size(), [&](std::size_t side) {
      sides[side] = apply(std::move(sides[side]), batches[side], path);
      batches[side].clear();
    });
    return builder_.join(std::move(sides[0]), split, std::move(sides[1]));
  }

 private:
  [[nodiscard]] const std::byte* page_of(const Fragment& single) const {
    return spec_.read(writer_.pages(), single.subtrees.front().ref(), single.level + 1);
  }

  /// Replaces a lone node with its children, and returns false for a lone leaf.
  bool open(Fragment& fragment) const {
    while (fragment.subtrees.size() == 1) {
      const std::byte* page = page_of(fragment);
      if (level_of(page) == 0) return false;
      writer_.free(fragment.subtrees.front().ref());
      fragment = RowNode(writer_.pages(), spec_.shape, page).decode();
    }
    return true;
  }

  /// Whether the rows would share one leaf, or so many come that most leaves would split into two half-empty.
  [[nodiscard]] bool is_best_repacked(const Fragment& old, const Spool& batch) const {
    if (change_ == Change::insert) return old.level == 0 && batch.size() >= old.subtrees.size();
    return old.rows() - batch.size() <= spec_.least_leaf_capacity();
  }

  [[nodiscard]] std::vector<Spool> share_out(const Spool& batch, const Split& split) const {
    std::vector<Spool> sides = batch.parts(2, batch.format());
    const unsigned id_word = spec_.shape.id_word();
    batch.for_each([&](const Word* row) { sides[split.sends_right(row, id_word) ? 1 : 0].append(row); });
    return sides;
  }

  [[nodiscard]] Fragment rebuild(Fragment old, const Spool& batch, const SplitPath& path) const {
    Spool rows(writer_.workspace(), spec_.shape.format());
    if (change_ == Change::insert) {
      take_rows(std::move(old), Spool(writer_.workspace(), batch.format()), rows);
      batch.for_each([&](const Word* row) { rows.append(row); });
    } else {
      take_rows(std::move(old), batch, rows);
    }
    return builder_.build(rows, true, path);
  }

  /// Frees a fragment's pages, and keeps its rows but for the doomed.
  void take_rows(Fragment old, const Spool& doomed, Spool& into) const {
    if (open(old)) {
      const std::size_t top = old.top();
      const std::vector<Spool> batches = share_out(doomed, old.splits[top]);
      auto [left, right] = std::move(old).cut(top);
      take_rows(std::move(left), batches[0], into);
      return take_rows(std::move(right), batches[1], into);
    }
    const RowLeaf leaf(writer_.pages(), spec_.shape, page_of(old));
    Selection kept(0, leaf.rows());
    remove_doomed(leaf, doomed, kept);
    leaf.copy_rows(kept, into);
    RowTree(writer_.pages(), spec_).visit_pages(old.subtrees.front().ref(), writer_.freeing());
  }

  void remove_doomed(const RowLeaf& leaf, const Spool& doomed, Selection& kept) const {
    if (doomed.empty()) return;
    const unsigned id_word = spec_.shape.id_word();
    const PackedColumn ids = leaf.packed().column(id_word);
    doomed.for_each([&](const Word* row) {
      Selection found(0, leaf.rows());
      ids.filter(row[id_word], row[id_word], found);
      found.for_each([&](unsigned at) { kept.remove(at); });
    });
    require(kept.count() + doomed.size() == leaf.rows(), writer_.pages(), leaf.packed().bytes(),
            "it disagrees with the id map about a row");
  }

  PageWriter& writer_;
  const RowTreeSpec& spec_;
  const RowTreeBuilder& builder_;
  Change change_;
};

}  // namespace

PageRef update_row_tree(PageWriter& writer, const RowTreeSpec& spec, PageRef root, Change change,
                        const Spool& batch) {
  const std::byte* page = spec.read(writer.pages(), root);
  const Subtree old = RowTree(writer.pages(), spec).describe(root);
  Subtree extent = old;
  if (change == Change::insert) extent.add(rough_extent(spec.shape, batch), spec.shape);
  const RowTreeBuilder builder(writer, spec, extent, weight_after(old.rows(), change, batch.size()));
  return builder.root_of(
      RowTreeUpdate(writer, spec, builder, change).apply({{old}, {}, level_of(page)}, batch, {}));
}

}  // namespace rangefold
