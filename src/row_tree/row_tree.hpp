#pragma once

#include <array>
#include <optional>

#include "row_tree/row_leaf.hpp"
#include "row_tree/row_node.hpp"

namespace rangefold {

/// Null if there are no rows. If they are `disposable`, they may be emptied on the way.
[[nodiscard]] PageRef build_row_tree(PageWriter& writer, const RowTreeSpec& spec, Spool& rows,
                                     bool disposable);
/// Copies the touched pages and frees the old ones. To delete a row, its keys and its id are enough.
[[nodiscard]] PageRef update_row_tree(PageWriter& writer, const RowTreeSpec& spec, PageRef root,
                                      Change change, const Spool& batch);

/// A count, and summaries of the values that `wanted` has a bit for.
struct Totals {
  explicit Totals(std::uint32_t wanted_values) : wanted(wanted_values) {}

  std::uint32_t wanted;
  RowCount rows = 0;
  std::array<ValueSummary, max_values> values;
};

struct RowPlace {
  const std::byte* leaf;
  unsigned row;
};

/// Reads row trees of one spec. Searches start from a root's bytes, so that a loose leaf can be one.
class RowTree {
 public:
  RowTree(const Pages& pages, const RowTreeSpec& spec) : pages_(pages), spec_(spec) {}

  [[nodiscard]] const Pages& pages() const { return pages_; }
  [[nodiscard]] const RowShape& shape() const { return spec_.shape; }
  [[nodiscard]] const std::byte* read(PageRef ref, unsigned parent_level = any_level) {
    ++pages_read_;
    return spec_.read(pages_, ref, parent_level);
  }
  [[nodiscard]] RowNode node(const std::byte* page) const { return {pages_, spec_.shape, page}; }
  [[nodiscard]] RowLeaf leaf(const std::byte* page) const { return {pages_, spec_.shape, page}; }
  [[nodiscard]] std::uint64_t pages_read() const { return pages_read_; }
  /// Starts loading what a search reads of a page: a leaf's heads of keys, or a node's bounds and references.
  void prefetch_page(PageRef ref, unsigned parent_level) const {
    constexpr std::size_t usual_children = 36;
    const std::size_t node_bytes = (SubtreeFields(shape()).ref() + 1) * usual_children * sizeof(Word);
    prefetch(pages_.expect(ref),
             parent_level == 1 ? 20 * cache_line_bytes : std::min(node_bytes, page_bytes));
  }

  /// Calls `at_node(node)`, which returns a bit for each child to go into, and `at_leaf(leaf)`. Pages are
  /// read in waves, so that their cache misses overlap.
  template <class AtNode, class AtLeaf>
  void search(const std::byte* root, AtNode&& at_node, AtLeaf&& at_leaf) {
    if (level_of(root) == 0) return at_leaf(leaf(root));
    Wave wave;
    wave.add(node(root), at_node(node(root)));
    search_wave(wave, at_node, at_leaf);
  }

  [[nodiscard]] RowCount count(const std::byte* root, const KeyBox& box);
  void add_totals(const std::byte* root, const KeyBox& box, Totals& totals);
  /// Raises `summary.max`, or lowers its min, skipping subtrees that cannot beat it.
  void find_extreme(const std::byte* root, const KeyBox& box, unsigned value, bool largest,
                    ValueSummary& summary);
  /// About how many pages count() would read. It descends only while few children cross the box.
  [[nodiscard]] double estimate_pages(const std::byte* root, const KeyBox& box);
  /// `row` is the keys and the id.
  [[nodiscard]] std::optional<RowPlace> find(const std::byte* root, const Word* row);
  /// The same for a row that the id map says is there.
  [[nodiscard]] RowPlace find_known(PageRef root, const Word* row);

  [[nodiscard]] Subtree describe(PageRef root);
  /// Visits blobs' pages with `text` instead, if it is given.
  void visit_pages(PageRef root, const PageVisitor& visit, const PageVisitor& text = {});
  /// Visits every row, and verifies stored summaries, splits and balance bounds.
  void check(PageRef root, const RecordVisitor& visit);

 private:
  struct Wave {
    struct Page {
      PageRef ref;
      unsigned parent_level;
    };
    static constexpr std::size_t enough = 64;
    union {
      std::array<Page, 2 * enough> pages;  ///< In a union, so that it is not cleared for each search.
    };
    std::size_t size = 0;

    Wave() {}  // NOLINT(modernize-use-equals-default)
    void add(const RowNode& node, std::uint64_t children) {
      for_each_bit(children, [&](unsigned child) { pages[size++] = {node.ref(child), node.level()}; });
    }
  };

  template <class AtNode, class AtLeaf>
  void search_wave(Wave& wave, AtNode& at_node, AtLeaf& at_leaf) {
    constexpr std::size_t ahead = 3;
    for (std::size_t at = 0; at < std::min(4 * ahead, wave.size); ++at)
      prefetch(pages_.address(wave.pages[at].ref.number));
    for (std::size_t at = 0; at < std::min(ahead, wave.size); ++at)
      prefetch_page(wave.pages[at].ref, wave.pages[at].parent_level);
    Wave next;
    for (std::size_t at = 0; at < wave.size; ++at) {
      if (at + ahead < wave.size)
        prefetch_page(wave.pages[at + ahead].ref, wave.pages[at + ahead].parent_level);
      const std::byte* page = read(wave.pages[at].ref, wave.pages[at].parent_level);
      if (level_of(page) == 0) {
        at_leaf(leaf(page));
        continue;
      }
      next.add(node(page), at_node(node(page)));
      if (next.size >= Wave::enough) search_wave(next, at_node, at_leaf);
    }
    if (next.size > 0) search_wave(next, at_node, at_leaf);
    wave.size = 0;
  }

  const Pages& pages_;
  const RowTreeSpec& spec_;
  std::uint64_t pages_read_ = 0;
};

}  // namespace rangefold
