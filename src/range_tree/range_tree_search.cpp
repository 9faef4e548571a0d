#include "range_tree/outer_node.hpp"
#include "range_tree/range_tree.hpp"

namespace rangefold {

namespace {

class OuterSearch {
 public:
  OuterSearch(const Pages& pages, const RangeTreeSpec& spec, const KeyBox& box, PlaneAnswer answer,
              PlaneSearch& planes)
      : pages_(pages), spec_(spec), box_(box), answer_(answer), planes_(planes) {}

  void search(RangeTreeRoot root, unsigned depth) {
    if (spec_.is_plane(depth)) return planes_.add(spec_.plane(), root, box_, answer_);
    search_subtree(root.tree, depth, any_level, 0, max_word);
  }
  [[nodiscard]] std::uint64_t pages_read() const { return pages_read_; }

 private:
  /// The subtree's keys lie in [low, high].
  void search_subtree(PageRef ref, unsigned depth, unsigned parent_level, Word low, Word high) {
    const std::byte* page = spec_.is_sorted_copy() ? nullptr : read_outer_page(pages_, ref, parent_level);
    if (page == nullptr) return search_bucket(ref, depth);
    ++pages_read_;
    const OuterNode node(pages_, page, spec_.options().overlap);
    std::optional<ChildGroup> inside;
    for (std::size_t child = 0; child < node.size(); ++child) {
      const Word from = child == 0 ? low : node.child(child).first.key;
      const Word to = child + 1 == node.size() ? high : node.child(child + 1).first.key;
      if (to < box_.low(depth) || from > box_.high(depth)) continue;
      if (from < box_.low(depth) || to > box_.high(depth)) {
        search_subtree(node.child(child).ref, depth, node.level(), from, to);
      } else if (spec_.options().overlap) {
        inside = {inside ? inside->begin : child, child + 1};
      } else {
        search(node.aux({child, child + 1}), depth + 1);
      }
    }
    if (inside) search(node.aux(*inside), depth + 1);
  }

  void search_bucket(PageRef ref, unsigned depth) {
    RowTree bucket(pages_, spec_.bucket(depth));
    Totals totals(answer_.wanted);
    bucket.add_totals(bucket.read(ref), box_, totals);
    for_each_bit(answer_.wanted, [&](unsigned value) {
      Tally& tally = answer_.tallies[value];
      const bool is_float = spec_.shape().value_is_float(value);
      answer_.is_subtracted ? tally.subtract(totals.values[value].tally, is_float)
                            : tally.add(totals.values[value].tally, is_float);
    });
    *answer_.rows += answer_.is_subtracted ? -totals.rows : totals.rows;
    pages_read_ += bucket.pages_read();
  }

  const Pages& pages_;
  const RangeTreeSpec& spec_;
  const KeyBox& box_;
  PlaneAnswer answer_;
  PlaneSearch& planes_;
  std::uint64_t pages_read_ = 0;
};

}  // namespace

std::uint64_t search_range_tree(const Pages& pages, const RangeTreeSpec& spec, RangeTreeRoot root,
                                const KeyBox& box, PlaneAnswer answer, PlaneSearch& planes) {
  OuterSearch search(pages, spec, box, answer, planes);
  search.search(root, 0);
  return search.pages_read();
}

}  // namespace rangefold
