#pragma once

#include <functional>
#include <optional>

#include "pages/sequence_writer.hpp"
#include "range_tree/strip.hpp"
#include "sort/spool.hpp"

namespace rangefold {

/// Edits to a strip, by ascending position. Each is a record whose last word is the position, in the old
/// strip, of the row to delete or to insert before.
struct StripEdits {
  Change change;
  const Spool& records;
  /// What an inserted record puts in this strip.
  std::function<StripItem(const Word*)> item_of;

  [[nodiscard]] RowCount position_of(const Word* edit) const { return edit[records.format().width - 1]; }
};

/// Makes edits to a sequence of old items as they pass.
class Splicer {
 public:
  explicit Splicer(const StripEdits& edits) : edits_(edits), reader_(edits.records) { note_position(); }

  /// Of the next edit; max_word if there is none.
  [[nodiscard]] RowCount position() const { return position_; }

  /// Passes `insert` the edits that go before the old item at `position`, and says whether that item stays.
  template <class Insert>
  bool arrive(RowCount position, Insert&& insert) {
    while (position_ == position) {
      if (edits_.change == Change::insert) insert(reader_.front());
      reader_.pop();
      note_position();
      if (edits_.change == Change::erase) return false;
    }
    return true;
  }

 private:
  void note_position() {
    position_ = reader_.front() == nullptr ? max_word : edits_.position_of(reader_.front());
  }

  const StripEdits& edits_;
  Spool::Reader reader_;
  RowCount position_ = 0;
};

/// Visits the items that a strip has after the edits.
template <class Visit>
void for_each_edited(const Strip& strip, const StripRef& root, const StripEdits& edits, Visit&& visit) {
  Splicer splicer(edits);
  const auto insert = [&](const Word* edit) { visit(edits.item_of(edit)); };
  RowCount position = 0;
  strip.for_each(root, [&](StripItem item) {
    if (splicer.arrive(position++, insert)) visit(item);
  });
  splicer.arrive(position, insert);
}

class StripWriter final : public SequenceWriter<StripEntry> {
 public:
  StripWriter(PageWriter& writer, const StripLayout& layout, NodeSize node_size);

  void append(StripItem item) {
    labels_.push_back(item.label);
    if (layout_.has_values()) values_.push_back(item.value_bits);
    if (labels_.size() == 2 * leaf_rows_) write_leaf(leaf_rows_);
  }
  /// Copies a strip with the edits made, and frees the pages that it replaces.
  void copy(const StripRef& root, const StripEdits& edits);
  /// Appends a whole subtree, which must be on the level of those before it.
  void link(StripEntry subtree) { add(std::move(subtree)); }

 private:
  [[nodiscard]] std::size_t fanout(unsigned level) const override {
    return node_size_.cap(layout_.fanout(level));
  }
  StripEntry write_node(unsigned level, std::span<const StripEntry> children) override;
  [[nodiscard]] std::vector<StripEntry> read_node(const StripEntry& node) const override;
  [[nodiscard]] bool leaf_is_short() const override;
  void flush_leaves() override;
  [[nodiscard]] bool has_edit_before(RowCount end, const StripEntry* next) const override;
  void rewrite_leaf(const StripEntry& leaf, RowCount start, const StripEntry* next) override;

  void append(StripItems items);
  void write_leaf(std::size_t rows);

  const StripLayout& layout_;
  NodeSize node_size_;
  std::size_t leaf_rows_;
  std::vector<std::uint8_t> labels_;
  std::vector<Word> values_;
  const StripEdits* edits_ = nullptr;
  std::optional<Splicer> splicer_;
};

/// Verifies that every page of a strip is what its items make, and is full enough.
void check_strip(const Pages& pages, const StripLayout& layout, NodeSize node_size, const StripRef& root);

}  // namespace rangefold
