#include "groups/group_walk.hpp"

#include <cfloat>
#include <deque>
#include <mutex>

#include "index/summaries.hpp"

namespace rangefold {

namespace {

using Labels = std::array<Word, max_keys + 1>;
/// A node this high has work for several threads.
constexpr unsigned least_shared_level = 2;

/// One thread's groups, and how it adds to them.
class Tallier {
 public:
  Tallier(const Forest& forest, const Grouping& grouping)
      : tree(forest.row_tree()),
        groups(grouping.labels(), grouping.measures().size()),
        grouping_(grouping),
        shape_(forest.table().shape()),
        keys_(grouping.keys()),
        labels_(std::size_t{max_packed_rows} * grouping.labels()) {}

  /// Writes the labels that all of a child's rows share, and returns a bit for each position where they
  /// differ.
  std::uint32_t share_labels(const RowNode& node, unsigned child, Labels& labels) {
    std::uint32_t varying = 0;
    for (unsigned at = 0; at < keys_.size(); ++at) {
      const auto& [key, binning] = keys_[at];
      const Word low = node.low(child, key);
      const Word high = node.high(child, key);
      labels[at] = low;
      if (high == missing_number && shape_.is_optional_number(key)) {
        const bool is_all_missing =
            low == high && (!grouping_.marks_greatest() || node.high(child, *shape_.greatest_key) == 0);
        if (!is_all_missing) varying |= 1U << at;
      } else {
        if (binning) labels[at] = binning(low);
        if (low != high && (!binning || labels[at] != binning(high))) varying |= 1U << at;
      }
    }
    labels[keys_.size()] = 0;
    return varying;
  }

  void add_whole(const RowNode& node, unsigned child, const Labels& labels) {
    const std::uint32_t group = groups.find(labels.data());
    groups.rows(group) += node.rows(child);
    for (std::size_t at = 0; at < grouping_.measures().size(); ++at) {
      const Grouping::Measure measure = grouping_.measures()[at];
      groups.summaries(group)[at].add(node.summary(child, measure.value), measure.is_float);
    }
  }

  void add_rows(const RowLeaf& leaf, const Selection& selection, const Labels& shared,
                std::uint32_t varying) {
    count_ = 0;
    selection.for_each([&](unsigned row) { rows_[count_++] = row; });
    if (count_ == 0) return;
    if (varying == 0) {
      std::fill_n(group_of_.begin(), count_, groups.find(shared.data()));
      groups.rows(group_of_[0]) += count_;
    } else {
      find_groups(leaf.packed(), shared, varying);
    }
    for (std::size_t at = 0; at < grouping_.measures().size(); ++at) {
      const Grouping::Measure measure = grouping_.measures()[at];
      if (varying == 0 && !measure.is_scaled) {
        groups.summaries(group_of_[0])[at].add(leaf.summarize(measure.value, selection), measure.is_float);
      } else if (measure.is_scaled) {
        add_values(leaf.packed(), at, [](WideSum& sum, Word word) { sum.add(scaled_down(word), true); });
      } else if (measure.is_float) {
        add_values(leaf.packed(), at,
                   [](WideSum& sum, Word word) { sum.add(WideSum::of_word(word, true), true); });
      } else {
        add_values(leaf.packed(), at,
                   [](WideSum& sum, Word word) { sum.add(WideSum::of_word(word, false), false); });
      }
    }
  }

  /// With binnings that are this thread's own.
  [[nodiscard]] std::span<const Grouping::Key> keys() const { return keys_; }

  RowTree tree;
  GroupTable groups;

 private:
  void find_groups(const PackedPage& leaf, const Labels& shared, std::uint32_t varying) {
    const std::size_t width = grouping_.labels();
    for (unsigned at = 0; at < width; ++at) {
      for (std::size_t row = 0; row < count_ && (varying >> at & 1) == 0; ++row)
        labels_[row * width + at] = shared[at];
    }
    for_each_bit(varying, [&](unsigned at) {
      const auto& [key, binning] = keys_[at];
      const PackedColumn column = leaf.column(key);
      const bool may_be_missing = shape_.is_optional_number(key);
      for (std::size_t row = 0; row < count_; ++row) {
        Word word = column[rows_[row]];
        if (word == missing_number && may_be_missing) {
          if (grouping_.marks_greatest() && (leaf.column(*shape_.greatest_key)[rows_[row]] >> key & 1) != 0) {
            if (binning) word = binning(word);
            if (word == missing_number) labels_[row * width + width - 1] |= Word{1} << key;
          }
        } else if (binning) {
          word = binning(word);
        }
        labels_[row * width + at] = word;
      }
    });
    for (std::size_t row = 0; row < count_; ++row)
      ++groups.rows(group_of_[row] = groups.find(&labels_[row * width]));
  }

  template <class AddToSum>
  void add_values(const PackedPage& leaf, std::size_t measure, AddToSum&& add_to_sum) {
    const unsigned value = grouping_.measures()[measure].value;
    const PackedColumn column = leaf.column(shape_.value_word(value));
    const PackedColumn missing = leaf.column(shape_.missing_word());
    const bool has_all = missing.is_constant() && (missing[0] >> value & 1) == 0;
    // Locals, since the stores below might be to any member as far as the compiler knows.
    ValueSummary* const first = &groups.summaries(0)[measure];
    const std::size_t stride = grouping_.measures().size();
    for (std::size_t row = 0, count = count_; row < count; ++row) {
      if (!has_all && (missing[rows_[row]] >> value & 1) != 0) continue;
      const Word word = column[rows_[row]];
      ValueSummary& summary = first[group_of_[row] * stride];
      ++summary.tally.present;
      summary.min = std::min(summary.min, word);
      summary.max = std::max(summary.max, word);
      add_to_sum(summary.tally.sum, word);
    }
  }

  const Grouping& grouping_;
  const RowShape& shape_;
  std::vector<Grouping::Key> keys_;
  /// The chosen rows of the leaf in hand, their labels row by row, and their groups.
  std::size_t count_ = 0;
  std::array<std::uint16_t, max_packed_rows> rows_;
  std::vector<Word> labels_;
  std::array<std::uint32_t, max_packed_rows> group_of_;
};

class GroupWalk {
 public:
  GroupWalk(const Forest& forest, const Grouping& grouping, Workspace& workspace,
            const std::function<void(GroupTable&)>& take)
      : grouping_(grouping),
        workspace_(workspace),
        take_(take),
        all_keys_(low_bits(grouping.keys().size())),
        uses_summaries_(std::ranges::none_of(grouping.measures(), &Grouping::Measure::is_scaled)) {
    while (talliers_.size() < workspace.threads()) talliers_.emplace_back(forest, grouping);
    most_groups_ =
        std::min<std::size_t>(workspace.work_bytes() / talliers_[0].groups.bytes_per_group(), INT32_MAX);
  }

  /// As search_rollups().
  std::optional<std::vector<KeyBox>> add_rollups(const Forest& forest, const Run& run, const KeyBox& box,
                                                 ReadCost& cost) {
    if (!uses_summaries_) return std::nullopt;
    std::vector<unsigned> values;
    for (const Grouping::Measure& measure : grouping_.measures()) values.push_back(measure.value);
    const auto add_group = [&](std::span<const Word> found, RowCount rows,
                               std::span<const ValueSummary> summaries) {
      Labels labels{};
      std::ranges::copy(found, labels.begin());
      GroupTable& groups = tallier().groups;
      const std::uint32_t group = groups.find(labels.data());
      groups.rows(group) += rows;
      grouping_.add(summaries, groups.summaries(group));
    };
    return forest.ask_rollups(
        run, box, {talliers_[0].keys(), values, grouping_.wants_extremes(), workspace_.work_bytes()},
        add_group, cost);
  }

  void add_tree(const std::byte* root, const KeyBox& box) { add(root, box, {}, all_keys_); }
  [[nodiscard]] RowTree& tree() { return talliers_[workspace_.lane()].tree; }

  /// Returns the pages that were read.
  std::uint64_t finish() {
    std::uint64_t pages = 0;
    for (Tallier& tallier : talliers_) {
      take_(tallier.groups);
      pages += tallier.tree.pages_read();
    }
    return pages;
  }

 private:
  /// This thread's, with room for a leaf's groups.
  Tallier& tallier() {
    Tallier& own = talliers_[workspace_.lane()];
    if (own.groups.size() > most_groups_) {
      const std::scoped_lock lock(taking_);
      take_(own.groups);
      own.groups.clear();
    }
    return own;
  }

  void add(const std::byte* page, const KeyBox& box, const Labels& shared, std::uint32_t varying) {
    if (level_of(page) == 0) {
      const RowLeaf leaf = tree().leaf(page);
      return tallier().add_rows(leaf, leaf.packed().select(box), shared, varying);
    }
    workspace_.advance();
    const RowNode node = tree().node(page);
    const ChildMasks masks = node.classify(box);
    struct Opened {
      Labels labels;
      std::uint32_t varying;
      bool is_inside;
    };
    std::vector<Opened> opened;
    std::vector<PageRef> refs;
    RowCount rows = 0;
    for_each_bit(masks.inside | masks.crossing, [&](unsigned child) {
      Opened next{.is_inside = (masks.inside >> child & 1) != 0};
      next.varying = tallier().share_labels(node, child, next.labels);
      if (next.varying == 0 && next.is_inside && uses_summaries_)
        return tallier().add_whole(node, child, next.labels);
      opened.push_back(next);
      refs.push_back(node.ref(child));
      rows += node.rows(child);
    });
    tree().pages().read_ahead(refs);
    workspace_.parallel(opened.size(), node.level() >= least_shared_level ? rows : 0, [&](std::size_t at) {
      if (at + 1 < refs.size()) tree().prefetch_page(refs[at + 1]);
      add(tree().read(refs[at], node.level()), opened[at].is_inside ? everything_ : box, opened[at].labels,
          opened[at].varying);
    });
  }

  const Grouping& grouping_;
  Workspace& workspace_;
  const std::function<void(GroupTable&)>& take_;
  std::uint32_t all_keys_;
  bool uses_summaries_;
  std::size_t most_groups_ = 0;
  KeyBox everything_;
  std::deque<Tallier> talliers_;
  std::mutex taking_;
};

}  // namespace

Grouping::Grouping(const Forest& forest, std::vector<Key> keys, std::span<const unsigned> values,
                   bool wants_extremes)
    : keys_(std::move(keys)),
      marks_greatest_(forest.contents.has_greatest),
      wants_extremes_(wants_extremes && !values.empty()) {
  for (const unsigned value : values)
    measures_.push_back({value, forest.table().shape().value_is_float(value)});
  const Subtree extent = forest.extent();
  for (const unsigned value : values) {
    const ValueSummary all = extent.summary(value);
    if (!forest.table().shape().value_is_float(value) || all.tally.present == 0) continue;
    const double largest = std::max(std::abs(decode_float(all.min)), std::abs(decode_float(all.max)));
    if (largest > DBL_MAX / 4 / static_cast<double>(all.tally.present))
      measures_.push_back({value, true, true});
  }
}

void Grouping::add(std::span<const ValueSummary> part, std::span<ValueSummary> to) const {
  for (std::size_t at = 0; at < measures_.size(); ++at) to[at].add(part[at], measures_[at].is_float);
}

Summary Grouping::summary(std::span<const ValueSummary> group, std::size_t position) const {
  WideSum scaled;
  for (std::size_t at = position + 1; at < measures_.size(); ++at) {
    if (measures_[at].is_scaled && measures_[at].value == measures_[position].value)
      scaled = group[at].tally.sum;
  }
  return summary_of(group[position], measures_[position].is_float ? Type::floating : Type::integer, {},
                    scaled);
}

void walk_groups(const Forest& forest, const Region& region, const Grouping& grouping, Workspace& workspace,
                 const ReadOptions& options, const std::function<void(GroupTable&)>& take) {
  GroupWalk walk(forest, grouping, workspace, take);
  ReadCost unasked;
  ReadCost& cost = options.cost == nullptr ? unasked : *options.cost;
  for (const KeyBox& whole : region.boxes()) {
    for (const Run& run : forest.runs()) {
      const std::optional<KeyBox> box = clip_to(run, whole);
      if (!box) continue;
      const auto rest = options.plan == Plan::rows ? std::nullopt : walk.add_rollups(forest, run, *box, cost);
      for (const KeyBox& part : rest ? std::span(*rest) : std::span(&*box, 1)) {
        ++cost.row_tree_searches;
        walk.add_tree(walk.tree().read(run.rows.ref()), part);
      }
    }
    if (forest.loose_leaf() != nullptr) walk.add_tree(forest.loose_leaf(), whole);
  }
  cost.pages_read += walk.finish();
}

}  // namespace rangefold
