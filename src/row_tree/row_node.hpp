#pragma once

#include <span>
#include <vector>

#include "kernels/prefetch.hpp"
#include "row_tree/row_tree_spec.hpp"
#include "row_tree/split.hpp"
#include "row_tree/subtree.hpp"

namespace rangefold {

/// A piece of the binary tree that is no larger than a node page: subtrees from left to right, with
/// splits[i] between subtrees[i] and subtrees[i + 1].
struct Fragment {
  std::vector<Subtree> subtrees;
  std::vector<Split> splits;
  unsigned level = 0;  ///< No subtree's page is on a higher one.

  [[nodiscard]] RowCount rows() const;
  /// The position of the topmost split.
  [[nodiscard]] std::size_t top() const;
  /// What lies to the left and to the right of splits[split].
  [[nodiscard]] std::pair<Fragment, Fragment> cut(std::size_t split) &&;
};

/// A bit for each child of a node.
struct ChildMasks {
  std::uint64_t inside;
  std::uint64_t crossing;
};

/// A node page: a fragment, stored field by field.
class RowNode {
 public:
  RowNode(const Pages& pages, const RowShape& shape, const std::byte* page)
      : pages_(pages), page_(page), fields_(shape), children_(count_of(page)) {
    require(children_ <= 64 && children_ * (fields_.count() + split_fields) <= page_words, pages, page,
            "it claims more children than a page can hold");
  }

  [[nodiscard]] static std::size_t capacity(const RowTreeSpec& spec);
  static void encode(const Fragment& fragment, PageBuffer& page);
  [[nodiscard]] Fragment decode() const;

  [[nodiscard]] unsigned children() const { return children_; }
  [[nodiscard]] unsigned level() const { return level_of(page_); }
  [[nodiscard]] PageRef ref(unsigned child) const {
    return std::bit_cast<PageRef>(column(fields_.ref())[child]);
  }
  [[nodiscard]] RowCount rows(unsigned child) const { return column(fields_.rows())[child]; }
  [[nodiscard]] Word low(unsigned child, unsigned key) const {
    return column(SubtreeFields::low(key))[child];
  }
  [[nodiscard]] Word high(unsigned child, unsigned key) const {
    return column(SubtreeFields::high(key))[child];
  }
  [[nodiscard]] ValueSummary summary(unsigned child, unsigned value) const {
    const Word* first = column(fields_.summary(value)) + child;
    const std::size_t stride = children_;
    return {{first[0], {first[stride], first[2 * stride]}}, first[3 * stride], first[4 * stride]};
  }

  void prefetch_bounds(std::uint32_t keys) const {
    const auto prefetch_two = [&](unsigned field) {
      prefetch(reinterpret_cast<const std::byte*>(column(field)), 2 * sizeof(Word) * children_);
    };
    for_each_bit(keys, [&](unsigned key) { prefetch_two(SubtreeFields::low(key)); });
    prefetch_two(fields_.rows());
  }
  /// Going by the keys that `cut` has a bit for.
  [[nodiscard]] ChildMasks classify(const KeyBox& box, std::uint32_t cut = UINT32_MAX) const;
  /// Those of `keys` in which a child does not lie inside the box.
  [[nodiscard]] std::uint32_t keys_cutting(unsigned child, const KeyBox& box, std::uint32_t keys) const {
    std::uint32_t cutting = 0;
    for_each_bit(keys, [&](unsigned key) {
      const Word least = low(child, key);
      const Word greatest = high(child, key);
      const bool is_cut =
          (box.listed() >> key & 1) != 0
              ? box.place(key, least, greatest) != Placement::inside
              : (static_cast<int>(least < box.low(key)) | static_cast<int>(greatest > box.high(key))) != 0;
      cutting |= static_cast<std::uint32_t>(is_cut) << key;
    });
    return cutting;
  }
  [[nodiscard]] Split split(unsigned index) const;
  /// The topmost split among children [first, last], which are two or more.
  [[nodiscard]] unsigned top_split(unsigned first, unsigned last) const;

 private:
  static constexpr unsigned split_fields = 3;
  static constexpr unsigned page_words = (page_bytes - header_bytes) / sizeof(Word);

  [[nodiscard]] const Word* column(unsigned field) const {
    return reinterpret_cast<const Word*>(page_ + header_bytes) + std::size_t{field} * children_;
  }
  using KeyField = unsigned (*)(unsigned key);
  /// Those of `children` in which, for each key, one field is not below the box and another not above it.
  [[nodiscard]] std::uint64_t keep_within(const KeyBox& box, std::uint32_t keys, std::uint64_t children,
                                          KeyField not_below, KeyField not_above) const;

  const Pages& pages_;
  const std::byte* page_;
  SubtreeFields fields_;
  unsigned children_;
};

}  // namespace rangefold
