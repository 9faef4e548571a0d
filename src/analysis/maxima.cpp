#include <algorithm>

#include "analysis/contenders.hpp"
#include "analysis/own_keys.hpp"
#include "index/guard.hpp"
#include "index/stored_rows.hpp"
#include "table/region.hpp"

namespace rangefold {

namespace {

/// A row is maximal if a search of the box above it finds no other (Lueker 1979, section 4), and a subtree
/// has none that is if its upper corner is dominated. Nothing is kept of the answer, so it may have any size.
///
/// Where the tree's bounds do not tell these keys apart, each such search reads every leaf. So searches have
/// an allowance of pages. Rows that it does not cover wait, and one sweep of the tree settles many of them.
class MaximaStream final : public StoredRows {
 public:
  MaximaStream(std::shared_ptr<const detail::SnapshotState> snapshot, const Region& region,
               std::vector<unsigned> keys, const QueryOptions& options)
      : StoredRows(std::move(snapshot), options),
        region_(region),
        keys_(std::move(keys)),
        contenders_(keys_.size()),
        allowance_pages_(forest().extent().rows() / rows_for_a_page_of_allowance) {
    searches_ = forest().roots(tree(), region_.boxes());
    for (const RootSearch& search : searches_) roots_.push_back({search.root, &search.box});
    unopened_ = roots_;
  }

 private:
  using Point = std::array<Word, max_keys>;  ///< In the order of `keys_`.
  struct Search {
    const std::byte* page;
    const KeyBox* box;
  };

  /// Rows that dominated something lately are likely to again.
  static constexpr std::size_t remembered_rows = 32;
  /// The allowance starts at a few scans' worth, and each row or corner adds a page.
  static constexpr RowCount rows_for_a_page_of_allowance = 64;

  enum class Verdict : std::uint8_t { dominated, maximal, unknown };

  bool advance() override {
    if (!settled_.empty()) {
      emit(settled_.back());
      settled_.pop_back();
    } else if (contenders_.is_full() || (unopened_.empty() && !contenders_.empty())) {
      settle_contenders();
    } else if (!unopened_.empty()) {
      open_next();
    } else {
      return false;
    }
    return true;
  }

  void open_next() {
    const auto [page, box] = unopened_.back();
    unopened_.pop_back();
    if (level_of(page) == 0) {
      const PackedPage leaf(forest().pages, page);
      LeafRows rows{page, leaf.select(*box)};
      rows.selection.for_each([&](unsigned row) {
        const Point point = point_of(leaf, row);
        const Verdict verdict = judge(point);
        if (verdict == Verdict::unknown) contenders_.add(point.data(), {page, row});
        if (verdict != Verdict::maximal) rows.selection.remove(row);
      });
      if (!rows.selection.empty()) emit(rows);
      return;
    }
    const RowNode node = tree().node(page);
    const ChildMasks masks = node.classify(*box);
    for_each_bit(masks.inside | masks.crossing, [&](unsigned child) {
      if (judge(corner_of(node, child, *box)) != Verdict::dominated)
        unopened_.push_back({tree().read(node.ref(child), node.level()), box});
    });
  }

  void settle_contenders() {
    contenders_.arrange();
    for (const Search& root : roots_) sweep(root.page, *root.box);
    settled_ = contenders_.take_survivors();
  }

  void sweep(const std::byte* page, const KeyBox& box) {
    if (level_of(page) == 0) {
      const PackedPage leaf(forest().pages, page);
      leaf.select(box).for_each([&](unsigned row) { contenders_.strike_below(point_of(leaf, row).data()); });
      return;
    }
    const RowNode node = tree().node(page);
    const ChildMasks masks = node.classify(box);
    for_each_bit(masks.inside | masks.crossing, [&](unsigned child) {
      if (contenders_.has_below(corner_of(node, child, box).data()))
        sweep(tree().read(node.ref(child), node.level()), box);
    });
  }

  [[nodiscard]] Point point_of(const PackedPage& leaf, unsigned row) const {
    Point point{};
    for (std::size_t at = 0; at < keys_.size(); ++at) point[at] = leaf.column(keys_[at])[row];
    return point;
  }

  [[nodiscard]] Point corner_of(const RowNode& node, unsigned child, const KeyBox& box) const {
    Point corner{};
    for (std::size_t at = 0; at < keys_.size(); ++at)
      corner[at] = std::min(node.high(child, keys_[at]), box.high(keys_[at]));
    return corner;
  }

  [[nodiscard]] bool dominates(const Point& upper, const Point& lower) const {
    for (std::size_t at = 0; at < keys_.size(); ++at) {
      if (upper[at] < lower[at]) return false;
    }
    return upper != lower;
  }

  Verdict judge(const Point& point) {
    ++allowance_pages_;
    const auto known =
        std::ranges::find_if(dominators_, [&](const Point& upper) { return dominates(upper, point); });
    if (known != dominators_.end()) {
      std::rotate(dominators_.begin(), known, known + 1);
      return Verdict::dominated;
    }
    if (pages_searched_ >= allowance_pages_) return Verdict::unknown;
    const bool is_dominated = std::ranges::any_of(roots_, [&](const Search& root) {
      KeyBox above = *root.box;
      for (std::size_t at = 0; at < keys_.size(); ++at) {
        if (!above.narrow(keys_[at], point[at], max_word)) return false;
      }
      return find_dominator(root.page, above, point);
    });
    return is_dominated ? Verdict::dominated : Verdict::maximal;
  }

  bool find_dominator(const std::byte* page, const KeyBox& above, const Point& point) {
    ++pages_searched_;
    if (level_of(page) == 0) {
      const PackedPage leaf(forest().pages, page);
      Point best = point;
      leaf.select(above).for_each([&](unsigned row) {
        if (const Point other = point_of(leaf, row); dominates(other, best)) best = other;
      });
      if (best == point) return false;
      if (dominators_.size() == remembered_rows) dominators_.pop_back();
      dominators_.insert(dominators_.begin(), best);
      return true;
    }
    const RowNode node = tree().node(page);
    const ChildMasks masks = node.classify(above);
    // The last children have the greatest keys, and a child inside is sure to have a row.
    for (const std::uint64_t children : {masks.inside, masks.crossing}) {
      for (unsigned child = node.children(); child-- > 0;) {
        if ((children >> child & 1) == 0 || corner_of(node, child, above) == point) continue;
        if (find_dominator(tree().read(node.ref(child), node.level()), above, point)) return true;
      }
    }
    return false;
  }

  Region region_;
  std::vector<unsigned> keys_;
  std::vector<RootSearch> searches_;
  std::vector<Search> roots_;
  std::vector<Search> unopened_;
  std::vector<Point> dominators_;
  Contenders contenders_;
  /// Maximal, and not yet emitted.
  std::vector<RowPlace> settled_;
  std::uint64_t allowance_pages_;
  std::uint64_t pages_searched_ = 0;
};

}  // namespace

Rows Snapshot::maxima(const Box& box, const std::vector<std::string>& keys,
                      const QueryOptions& options) const {
  return guarded([&] {
    const Forest forest = held(state_, "snapshot").forest();
    std::uint32_t chosen = 0;
    for (const std::string& key : keys) chosen |= 1U << number_key(schema(), key, "maxima");
    for (unsigned key = 0; keys.empty() && key < schema().keys().size(); ++key)
      chosen |= forest.table().key_type(key) == Type::text ? 0 : 1U << key;
    if (chosen == 0)
      throw Error(ErrorCode::invalid_argument, "maxima needs a key of numbers or times, and all are text");
    std::vector<unsigned> indexes;
    for_each_bit(chosen, [&](unsigned key) { indexes.push_back(key); });
    return Rows(
        std::make_unique<MaximaStream>(state_, forest.region(box, chosen), std::move(indexes), options));
  });
}

}  // namespace rangefold
