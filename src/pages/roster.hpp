#pragma once

#include <functional>
#include <vector>

#include "pages/packing.hpp"
#include "pages/page_writer.hpp"
#include "pages/sequence_writer.hpp"
#include "sort/sorter.hpp"

namespace rangefold {

struct RosterNode;

/// A *roster* is a B-tree of records in the order of their first two words, which knows each record's
/// position. The id map has two, and each plane one, for the order of its y.
struct RosterShape {
  unsigned width = 2;
  NodeSize node_size;

  [[nodiscard]] std::size_t fanout() const;
  [[nodiscard]] std::size_t least_leaf_rows() const;
};

struct RosterEntry {
  PageRef ref;
  unsigned level = 0;
  RowCount rows = 0;
  SortKey first;
};

/// Counts the records whose first word is at most a bound, a page at a time, so that the cache misses of
/// several searches can overlap. Over a short range words are spread about evenly, so on the lowest levels
/// it guesses where the bound falls, and loads only the lines there.
class RosterCursor {
 public:
  RosterCursor() = default;
  RosterCursor(PageRef root, unsigned width, Word bound) : next_(root), bound_(bound), width_(width) {}

  /// Reads one page, and returns whether there is another to read.
  bool step(const Pages& pages);
  [[nodiscard]] RowCount rank() const { return rank_; }

 private:
  void expect_leaf(const Pages& pages, RowCount rows, float share);
  void expect_node(const Pages& pages, float share);
  [[nodiscard]] unsigned rank_in_leaf(const PackedPage& leaf) const;
  [[nodiscard]] unsigned child_in(const RosterNode& node) const;

  PageRef next_;
  Word bound_ = 0;
  Word next_high_ = max_word;  ///< No word under `next_` is above it.
  RowCount rank_ = 0;
  unsigned width_ = 0;
  unsigned level_ = any_level;  ///< Of the page read last.
  unsigned window_ = 0;  ///< The first of the rows or children among which the bound is looked for first.
};

class Roster {
 public:
  Roster(const Pages& pages, RosterShape shape) : pages_(pages), shape_(shape) {}

  [[nodiscard]] RosterEntry root(PageRef ref) const;
  [[nodiscard]] std::vector<RosterEntry> children(const RosterEntry& node) const;
  /// Replaces `records` with those of a leaf.
  void unpack(const RosterEntry& leaf, std::vector<Word>& records) const;

  /// Copies the record whose first word is `first`, in a roster where first words are unique.
  bool find(PageRef root, Word first, Word* record) const;
  void visit_pages(PageRef root, const PageVisitor& visit) const;
  /// Visits the records in order, and verifies the order, the stored positions and how full the pages are.
  void check(PageRef root, const RecordVisitor& visit) const;

 private:
  const Pages& pages_;
  RosterShape shape_;
};

class RosterWriter final : public SequenceWriter<RosterEntry> {
 public:
  RosterWriter(PageWriter& writer, RosterShape shape) : SequenceWriter(writer), shape_(shape) {}

  /// Records must come in order.
  void append(const Word* record);

  /// Edits, in order. Each is a record that `order` sorts, from which `extract` copies the roster's record.
  struct Edits {
    Change change;
    const Spool& records;
    SortOrder order;
    std::function<void(const Word* edit, Word* record)> extract;
    /// Told each edit's position in the old roster: of the record to delete, or to insert before.
    std::function<void(const Word* edit, RowCount position)> locate = {};
  };
  /// Copies the roster at `root` with the edits made, and frees the pages that it replaces.
  void copy(PageRef root, const Edits& edits);

 private:
  [[nodiscard]] std::size_t fanout(unsigned /*level*/) const override { return shape_.fanout(); }
  RosterEntry write_node(unsigned level, std::span<const RosterEntry> children) override;
  [[nodiscard]] std::vector<RosterEntry> read_node(const RosterEntry& node) const override;
  [[nodiscard]] bool leaf_is_short() const override;
  void flush_leaves() override;
  [[nodiscard]] bool has_edit_before(RowCount end, const RosterEntry* next) const override;
  void rewrite_leaf(const RosterEntry& leaf, RowCount start, const RosterEntry* next) override;

  void append_all(const Word* records, std::size_t count);
  /// Writes leaves until at most `kept` rows wait.
  void write_leaves(std::size_t kept);

  RosterShape shape_;
  std::vector<Word> waiting_;
  std::vector<const Word*> pointers_;
  std::vector<Word> unpacked_;
  const Edits* edits_ = nullptr;
  std::optional<Spool::Reader> edit_reader_;
};

}  // namespace rangefold
