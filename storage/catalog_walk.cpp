#include "storage/catalog_walk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "storage/failure.hpp"
#include "storage/page.hpp"

namespace rangefold::storage {
namespace {

class CatalogWalk {
 public:
  CatalogWalk(const File& file, const lmdb::Meta& meta, CatalogUse use, std::uint64_t horizon)
      : file_(file),
        meta_(meta),
        use_(use),
        horizon_(horizon),
        file_pages_(file.status().size_bytes / meta.page_bytes()) {}

  PageSet walk_all() && {
    walk_tree(meta_.main_tree);
    if (use_ == CatalogUse::reading) return {};
    in_free_tree_ = true;
    walk_tree(meta_.free_tree);
    // A sound file can end early, when its last pages were freed before they were ever written.
    require(meta_.last_page, meta_.last_page < file_pages_ || claimed_.contains(meta_.last_page),
            "lies past the end of the file");
    return std::move(idle_);
  }

 private:
  /// A key as bytes that sort as LMDB sorts it.
  using Key = std::string;

  struct Entry {
    lmdb::Node node;
    std::span<const std::byte> key;
    std::span<const std::byte> value;  ///< Or the number of its overflow page.
  };

  void require(std::uint64_t page, bool holds, std::string_view fault) const {
    require_in_catalog(file_, page, holds, fault);
  }

  void claim(PageStretch stretch) {
    require(stretch.first,
            stretch.first >= lmdb::meta_pages && stretch.first <= meta_.last_page &&
                stretch.end() <= meta_.last_page + 1,
            "is referred to, but was never allocated");
    require(stretch.first, claimed_.insert_stretch(stretch), "is in two places at once");
  }

  void claim_written(PageStretch stretch) {
    claim(stretch);
    require(stretch.end() - 1, stretch.end() <= file_pages_, "lies past the end of the file");
  }

  std::vector<std::byte> read(std::uint64_t page, std::size_t size_bytes) const {
    std::vector<std::byte> bytes(size_bytes);
    require(page, page < file_pages_ && file_.read(page * meta_.page_bytes(), bytes),
            "lies past the end of the file");
    return bytes;
  }

  void walk_tree(const lmdb::Tree& tree) {
    const std::uint64_t header = meta_.commit % 2;
    require(header, tree.depth < lmdb::max_depth && (tree.depth == 0) == (tree.root == lmdb::no_page),
            "gives a tree an impossible depth");
    entries_ = 0;
    last_key_.reset();
    lower_bound_.clear();
    if (tree.depth > 0) walk_page(tree.root, tree.depth);
    require(header, entries_ == tree.entries, "miscounts the records of a tree");
  }

  void walk_page(std::uint64_t page, unsigned height) {
    claim_written({page, 1});
    const auto bytes = read(page, meta_.page_bytes());
    const std::vector<Entry> entries = entries_of(page, bytes, height == 1);
    require(page, height == 1 || in_free_tree_ || entries.size() >= 2, "has too few children");
    for (const Entry& entry : entries) {
      // A branch's first key is never compared.
      if (height == 1 || &entry != entries.data()) meet_key(page, entry.key, height == 1);
      if (height == 1) {
        walk_value(page, entry);
      } else {
        walk_page(entry.node.child(), height - 1);
      }
    }
  }

  /// The page's nodes, which must fill the end of it without a gap or an overlap.
  std::vector<Entry> entries_of(std::uint64_t page, std::span<const std::byte> bytes, bool is_leaf) const {
    const auto start = load<lmdb::PageStart>(bytes.data());
    require(page,
            start.number == page && start.flags == (is_leaf ? lmdb::leaf_page : lmdb::branch_page) &&
                start.lower > sizeof start && start.lower % 2 == 0 && start.lower <= start.upper &&
                start.upper <= bytes.size(),
            "is not the page that its parent expects");
    std::vector<Entry> entries;
    std::vector<std::pair<std::size_t, std::size_t>> extents;
    for (std::size_t slot = sizeof start; slot < start.lower; slot += 2) {
      const std::size_t offset = load<std::uint16_t>(&bytes[slot]);
      require(page, offset + sizeof(lmdb::Node) <= bytes.size(), "has a record outside it");
      const auto node = load<lmdb::Node>(&bytes[offset]);
      const auto rest = bytes.subspan(offset + sizeof node);
      std::size_t value_bytes = 0;
      if (is_leaf) value_bytes = node.flags == lmdb::overflow_value ? sizeof page : node.value_bytes;
      const std::size_t body_bytes = node.key_bytes + value_bytes;
      require(page, body_bytes <= rest.size(), "has a record outside it");
      entries.push_back({node, rest.first(node.key_bytes), rest.subspan(node.key_bytes, value_bytes)});
      extents.emplace_back(offset, offset + sizeof node + body_bytes + body_bytes % 2);
    }
    std::ranges::sort(extents);
    std::size_t filled = start.upper;
    for (const auto& [begin, end] : extents) {
      require(page, begin == filled, "has records that do not fit together");
      filled = end;
    }
    require(page, filled == bytes.size(), "has records that do not fit together");
    return entries;
  }

  /// Keys come in the order of the walk: each above the last record's, and none below the last separator.
  void meet_key(std::uint64_t page, std::span<const std::byte> bytes, bool is_record) {
    require(page, !bytes.empty() && bytes.size() <= lmdb::max_key_bytes, "has an impossible key");
    Key key(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    if (in_free_tree_) {
      const auto commit = bytes.size() == sizeof meta_.commit ? load<std::uint64_t>(bytes.data()) : 0;
      require(page, commit >= 1 && commit <= meta_.commit, "has an impossible key");
      std::ranges::reverse(key);
    }
    require(page, last_key_ < key && lower_bound_ <= key, "has keys out of order");
    if (is_record) {
      last_key_ = key;
    } else {
      lower_bound_ = key;
    }
  }

  void walk_value(std::uint64_t page, const Entry& entry) {
    ++entries_;
    if (entry.node.flags == 0) {
      if (in_free_tree_) claim_free_list(page, entry, entry.value);
      return;
    }
    require(page, entry.node.flags == lmdb::overflow_value, "has a record of an unknown kind");
    const auto first = load<std::uint64_t>(entry.value.data());
    const std::size_t size_bytes = sizeof(lmdb::PageStart) + entry.node.value_bytes;
    const std::uint64_t needed = (size_bytes + meta_.page_bytes() - 1) / meta_.page_bytes();
    if (use_ == CatalogUse::reading) {
      claim_written({first, needed});
      return;
    }
    const auto start = load<lmdb::PageStart>(read(first, sizeof(lmdb::PageStart)).data());
    require(first,
            start.number == first && start.flags == lmdb::overflow_page && start.overflow_pages() >= needed,
            "is not the page that its record expects");
    claim_written({first, start.overflow_pages()});
    if (!in_free_tree_) return;
    const auto bytes = read(first, size_bytes);
    claim_free_list(first, entry, std::span(bytes).subspan(sizeof start));
  }

  void claim_free_list(std::uint64_t page, const Entry& entry, std::span<const std::byte> list) {
    const std::size_t words = list.size() / sizeof page;
    require(page, words > 0 && load<std::uint64_t>(list.data()) < words, "miscounts free pages");
    const auto count = load<std::uint64_t>(list.data());
    std::uint64_t previous = lmdb::no_page;
    for (std::uint64_t word = 1; word <= count; ++word) {
      const auto number = load<std::uint64_t>(&list[word * sizeof page]);
      require(page, number < previous, "lists free pages out of order");
      claim({number, 1});
      if (load<std::uint64_t>(entry.key.data()) < horizon_) idle_.insert(number);
      previous = number;
    }
  }

  const File& file_;
  const lmdb::Meta& meta_;
  const CatalogUse use_;
  const std::uint64_t horizon_;
  const std::uint64_t file_pages_;
  PageSet claimed_;
  PageSet idle_;
  bool in_free_tree_ = false;
  std::uint64_t entries_ = 0;
  std::optional<Key> last_key_;
  Key lower_bound_;
};

}  // namespace

PageSet walk_catalog(const File& file, const lmdb::Meta& meta, CatalogUse use, std::uint64_t horizon) {
  return CatalogWalk(file, meta, use, horizon).walk_all();
}

void require_in_catalog(const File& file, std::uint64_t page, bool holds, std::string_view fault) {
  if (!holds) throw_damaged(file.path().native(), fmt::format("page {} {}", page, fault));
}

}  // namespace rangefold::storage
