#include "row_tree/row_tree.hpp"

namespace rangefold {

namespace {

class RowTreeCheck {
 public:
  RowTreeCheck(RowTree& tree, const RecordVisitor& visit) : tree_(tree), visit_(visit) {}

  void check(const Subtree& stored, unsigned parent_level) {
    const std::byte* page = tree_.read(stored.ref(), parent_level);
    require(tree_.describe(stored.ref()) == stored, tree_.pages(), page,
            "its rows do not match the bounds and summaries that its parent stores");
    if (level_of(page) == 0) return check_leaf(tree_.leaf(page));
    check_fragment(tree_.node(page).decode(), page);
  }

 private:
  struct Turn {
    Split split;
    bool right;
  };

  void check_fragment(Fragment fragment, const std::byte* page) {
    if (fragment.subtrees.size() == 1) return check(fragment.subtrees.front(), level_of(page));
    const std::size_t top = fragment.top();
    const Split split = fragment.splits[top];
    auto [left, right] = std::move(fragment).cut(top);
    require(split.depth == 0 && !split.is_strained(left.rows(), right.rows()), tree_.pages(), page,
            "a split is out of balance");
    turns_.push_back({split, false});
    check_fragment(std::move(left), page);
    turns_.back().right = true;
    check_fragment(std::move(right), page);
    turns_.pop_back();
  }

  void check_leaf(const RowLeaf& leaf) {
    const RowShape& shape = tree_.shape();
    const RecordFormat format = shape.format();
    if (shape.has_payload) leaf.read_payload(payload_);
    words_.resize(std::size_t{leaf.rows()} * format.width);
    leaf.packed().unpack(format.width, words_.data(), format.width);
    for (unsigned row = 0; row < leaf.rows(); ++row) {
      const std::span<const std::byte> payload =
          shape.has_payload ? payload_[row] : std::span<const std::byte>();
      record_.resize(format.words_for(payload.size()));
      std::copy_n(&words_[std::size_t{row} * format.width], format.width, record_.begin());
      format.set_payload(record_.data(), payload);
      bool belongs = true;
      for (const Turn& turn : turns_)
        belongs &= turn.split.sends_right(record_.data(), shape.id_word()) == turn.right;
      require(belongs, tree_.pages(), leaf.packed().bytes(), "a row lies on the wrong side of a split");
      visit_(record_.data());
    }
  }

  RowTree& tree_;
  const RecordVisitor& visit_;
  std::vector<Turn> turns_;
  LeafPayloads payload_;
  std::vector<Word> words_;
  std::vector<Word> record_;
};

}  // namespace

void RowTree::check(PageRef root, const RecordVisitor& visit) {
  RowTreeCheck(*this, visit).check(describe(root), any_level);
}

}  // namespace rangefold
