#include "analysis/ranking.hpp"

#include <algorithm>
#include <tuple>

namespace rangefold {

namespace {

/// More rows than this are found in several rounds, so that memory stays bounded.
constexpr std::uint64_t rows_per_round = 1 << 18;

class RankingStream final : public StoredRows {
 public:
  RankingStream(std::shared_ptr<const detail::SnapshotState> snapshot, const Region& region,
                std::unique_ptr<Scorer> scorer, std::uint64_t count, Word worst, const QueryOptions& options)
      : StoredRows(std::move(snapshot), options),
        region_(region),
        scorer_(std::move(scorer)),
        unranked_(std::min(count, options.limit)),
        worst_allowed_(worst) {}

 private:
  /// Its place breaks ties, so that a round can go on where the last one stopped.
  struct Candidate {
    Word score;
    std::uintptr_t leaf;
    unsigned row;

    auto operator<=>(const Candidate&) const = default;
  };
  /// A node with children still to be opened.
  struct Fork {
    const std::byte* page;
    const KeyBox* box;
    std::uint64_t children;
    std::array<Word, 64> bounds;
  };
  /// The most promising child of a fork. Its siblings join the queue only when it has been opened.
  struct Unopened {
    Word bound;
    unsigned level;
    unsigned child;
    std::size_t fork;

    bool operator<(const Unopened& other) const {
      return std::tie(other.bound, other.level) < std::tie(bound, level);
    }
  };

  bool advance() override {
    if (next_ == best_.size() && unranked_ > 0) run_round();
    if (next_ == best_.size()) return false;
    const Candidate& row = best_[next_++];
    emit({std::bit_cast<const std::byte*>(row.leaf), row.row}, scorer_->distance(row.score));
    return true;
  }

  void run_round() {
    if (!best_.empty()) last_ = best_.back();
    best_.clear();
    next_ = 0;
    wanted_ = std::min(unranked_, rows_per_round);
    best_.reserve(std::min<std::uint64_t>(wanted_, 1024));
    unopened_.reserve(16);
    forks_.reserve(6);
    searches_ = forest().roots(tree(), region_.boxes());
    for (const RootSearch& search : searches_) open(search.root, search.box, max_word);
    while (!unopened_.empty() && may_improve(unopened_.front().bound)) {
      std::pop_heap(unopened_.begin(), unopened_.end());
      const Unopened next = unopened_.back();
      unopened_.pop_back();
      const RowNode parent = tree().node(forks_[next.fork].page);
      const PageRef ref = parent.ref(next.child);
      prefetch(tree().pages().expect(ref), page_bytes);
      const bool is_first_leaf = next.level == 1 && best_.empty() && !last_;
      const Word guess = is_first_leaf ? scorer_->guess(parent, next.child, wanted_) : max_word;
      offer_best_child(next.fork);
      open(tree().read(ref, next.level), *forks_[next.fork].box, guess);
    }
    unopened_.clear();
    forks_.clear();
    std::sort_heap(best_.begin(), best_.end());
    unranked_ = best_.size() < wanted_ ? 0 : unranked_ - wanted_;
  }

  [[nodiscard]] Word worst() const { return best_.size() < wanted_ ? worst_allowed_ : best_.front().score; }
  [[nodiscard]] bool may_improve(Word bound) const {
    // In the last round any of several tied rows will do.
    const bool ties_count = best_.size() < wanted_ || wanted_ < unranked_;
    return ties_count ? bound <= worst() : bound < worst();
  }

  void open(const std::byte* page, const KeyBox& box, Word guess) {
    if (level_of(page) == 0) return take_rows(tree().leaf(page), box, guess);
    const RowNode node = tree().node(page);
    const ChildMasks masks = node.classify(box);
    Fork& fork = forks_.emplace_back(Fork{page, &box});
    fork.children = scorer_->bound(node, masks.inside | masks.crossing, fork.bounds.data());
    offer_best_child(forks_.size() - 1);
  }

  void offer_best_child(std::size_t index) {
    Fork& fork = forks_[index];
    if (fork.children == 0) return;
    unsigned best = std::countr_zero(fork.children);
    Word least = fork.bounds[best];
    for_each_bit(fork.children, [&](unsigned child) {
      best = fork.bounds[child] < least ? child : best;
      least = std::min(least, fork.bounds[child]);
    });
    fork.children &= ~(std::uint64_t{1} << best);
    if (!may_improve(least)) return;
    unopened_.push_back({least, level_of(fork.page), best, index});
    std::push_heap(unopened_.begin(), unopened_.end());
  }

  /// If enough rows reach the guess, the others need no score.
  void take_rows(const RowLeaf& leaf, const KeyBox& box, Word guess) {
    Selection selection = leaf.packed().select(box);
    std::array<Word, max_packed_rows> scores;
    const Word limit = std::min(worst(), guess);
    scorer_->score(leaf, limit, selection, scores.data());
    if (limit < worst()) {
      std::uint64_t reaching = 0;
      selection.for_each([&](unsigned row) { reaching += scores[row] <= limit ? 1 : 0; });
      if (reaching < wanted_) return take_rows(leaf, box, max_word);
    }
    selection.for_each([&](unsigned row) {
      if (scores[row] > limit) return;
      const Candidate candidate{scores[row], std::bit_cast<std::uintptr_t>(leaf.packed().bytes()), row};
      if (last_ && candidate <= *last_) return;
      if (best_.size() == wanted_) {
        if (candidate > best_.front()) return;
        std::pop_heap(best_.begin(), best_.end());
        best_.pop_back();
      }
      best_.push_back(candidate);
      std::push_heap(best_.begin(), best_.end());
    });
  }

  Region region_;
  std::unique_ptr<Scorer> scorer_;
  std::uint64_t unranked_;
  Word worst_allowed_;
  std::uint64_t wanted_ = 0;
  std::optional<Candidate> last_;
  std::vector<RootSearch> searches_;
  std::vector<Fork> forks_;
  std::vector<Unopened> unopened_;
  std::vector<Candidate> best_;  ///< During a round a heap with the worst on top; after it, in order.
  std::size_t next_ = 0;
};

}  // namespace

Rows best_rows(std::shared_ptr<const detail::SnapshotState> snapshot, const Region& region,
               std::unique_ptr<Scorer> scorer, std::uint64_t count, Word worst, const QueryOptions& options) {
  return Rows(
      std::make_unique<RankingStream>(std::move(snapshot), region, std::move(scorer), count, worst, options));
}

}  // namespace rangefold
