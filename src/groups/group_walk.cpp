#include "groups/group_walk.hpp"

#include <cfloat>
#include <memory>
#include <mutex>

#include "index/summaries.hpp"
#include "row_tree/search.hpp"

namespace rangefold {

namespace {

using Labels = std::array<Word, max_keys + 1>;

/// A missing key is a bin of its own.
GroupKey sparing_missing(const RowShape& shape, GroupKey key) {
  if (!key.binning || !shape.is_optional_number(key.column)) return key;
  return {key.column, [binning = std::move(key.binning)](Word word) {
            if (word == missing_number) return Bin{word, word};
            const Bin bin = binning(word);
            return Bin{bin.label, std::min(bin.last, missing_number - 1)};
          }};
}

/// One thread's groups: the Tally of its searches.
class Tallier {
 public:
  using Take = std::function<void(GroupMap&)>;

  Tallier(const Forest& forest, RunKind kind, const Grouping& grouping, Workspace& workspace,
          const Take& take)
      : tree(forest.row_tree(kind)),
        groups(grouping.labels(), grouping.measures().size(), grouping.label_sizes()),
        grouping_(grouping),
        shape_(forest.table().shape()),
        workspace_(workspace),
        take_(take),
        most_groups_(std::min<std::size_t>(workspace.work_bytes() / groups.bytes_per_group(), INT32_MAX)) {
    for (const GroupKey& key : grouping.keys()) keys_.push_back(sparing_missing(shape_, key));
    if (grouping.marks_greatest()) {
      keys_.push_back({*shape_.greatest_key});
      plain_keys_ = grouping.keys();
    }
    for (const Grouping::Measure measure : grouping.measures())
      value_columns_ |= std::uint64_t{1} << shape_.value_word(measure.value);
  }

  std::optional<std::uint64_t> meet(const RowNode& node, unsigned child, bool is_inside) {
    Labels labels;
    std::uint64_t varying = 0;
    for (std::size_t at = 0; at < keys_.size(); ++at) {
      const Bin bin = keys_[at].bin_of(node.low(child, keys_[at].column));
      varying |= std::uint64_t{bin.last < node.high(child, keys_[at].column)} << keys_[at].column;
      labels[at] = bin.label;
    }
    if (!is_inside || varying != 0 || !uses_summaries_) return varying | value_columns_;
    make_room();
    const std::uint32_t group = find(labels.data());
    groups.rows(group) += node.rows(child);
    for (std::size_t at = 0; at < grouping_.measures().size(); ++at) {
      const Grouping::Measure measure = grouping_.measures()[at];
      groups.summaries(group)[at].add(node.summary(child, measure.value), measure.is_float);
    }
    return std::nullopt;
  }

  void add(const RowLeaf& leaf, const Selection& selection, LeafParent parent) {
    if (++leaves_ % 256 == 0) workspace_.advance();
    make_room();
    std::array<WordRange, max_keys + 1> bounds;
    for (std::size_t at = 0; parent.page != nullptr && at < keys_.size(); ++at) {
      const RowNode node = tree.node(parent.page);
      bounds[at] = {node.low(parent.child, keys_[at].column), node.high(parent.child, keys_[at].column)};
    }
    page_.assign(
        leaf.packed(), selection, keys_, [&](const Word* labels) { return find(labels); },
        parent.page == nullptr ? nullptr : bounds.data());
    page_.add_rows([&](unsigned group, RowCount rows) { groups.rows(group) += rows; });
    for (std::size_t at = 0; at < grouping_.measures().size(); ++at) {
      const Grouping::Measure measure = grouping_.measures()[at];
      const auto summary_of = [&](unsigned group) -> ValueSummary& { return groups.summaries(group)[at]; };
      if (!measure.is_scaled) {
        leaf.summarize(measure.value, grouping_.wants_extremes(), selection, page_, summary_of);
        continue;
      }
      const PackedColumn column = leaf.packed().column(shape_.value_word(measure.value));
      page_.for_each_row([&](unsigned group, unsigned row) {
        summary_of(group).tally.sum.add(scaled_down(column[row]), true);
      });
    }
  }

  /// As search_rollups().
  std::optional<std::vector<KeyBox>> add_rollups(const Forest& forest, const Run& run, const KeyBox& box,
                                                 ReadCost& cost) {
    if (!uses_summaries_) return std::nullopt;
    std::vector<unsigned> values;
    for (const Grouping::Measure& measure : grouping_.measures()) values.push_back(measure.value);
    const auto add_group = [&](std::span<const Word> found, RowCount rows,
                               std::span<const ValueSummary> summaries) {
      Labels labels;
      *std::ranges::copy(found, labels.begin()).out = 0;
      make_room();
      const std::uint32_t group = groups.find(labels.data());
      groups.rows(group) += rows;
      grouping_.add(summaries, groups.summaries(group));
    };
    const std::span keys = std::span(keys_).first(grouping_.keys().size());
    return forest.ask_rollups(run, box, {keys, values, grouping_.wants_extremes(), workspace_.work_bytes()},
                              add_group, cost);
  }

  RowTree tree;
  GroupMap groups;

 private:
  /// For a leaf's groups.
  void make_room() {
    if (groups.size() <= most_groups_ || !grouping_.label_sizes().empty()) return;
    take_(groups);
    groups.clear();
  }

  std::uint32_t find(const Word* labels) {
    if (plain_keys_.empty()) return groups.find(labels);
    // The last label is the hidden key, which tells the greatest integer from a missing one.
    const std::size_t last = plain_keys_.size();
    Labels own{};
    for (std::size_t at = 0; at < last; ++at) {
      const GroupKey& key = plain_keys_[at];
      const bool is_greatest = (labels[last] >> key.column & 1) != 0;
      own[at] = is_greatest ? key.bin_of(max_word).label : labels[at];
      if (is_greatest && own[at] == missing_number) own[last] |= Word{1} << key.column;
    }
    return groups.find(own.data());
  }

  const Grouping& grouping_;
  const RowShape& shape_;
  Workspace& workspace_;
  const Take& take_;
  std::size_t most_groups_;
  /// With binnings that are this thread's own. The second are as they were given, if the hidden key matters.
  std::vector<GroupKey> keys_;
  std::vector<GroupKey> plain_keys_;
  std::uint64_t value_columns_ = 0;
  bool uses_summaries_ = !grouping_.has_scaled();
  std::uint64_t leaves_ = 0;
  PageGroups page_;
};

/// Adds up runs of one kind, on the workspace's threads.
class Walk {
 public:
  Walk(const Forest& forest, RunKind kind, const Grouping& grouping, Workspace& workspace, Plan plan,
       ReadCost& cost, Tallier::Take take)
      : forest_(forest),
        kind_(kind),
        grouping_(grouping),
        workspace_(workspace),
        plan_(plan),
        cost_(cost),
        take_([this, take = std::move(take)](GroupMap& groups) {
          const std::scoped_lock lock(taking_);
          take(groups);
        }),
        talliers_(workspace.threads()) {}

  /// The box was clipped to the run.
  void add(const Run& run, const KeyBox& box) {
    const auto rest = plan_ == Plan::rows || box.hidden() != nullptr
                          ? std::nullopt
                          : tallier().add_rollups(forest_, run, box, cost_);
    for (const KeyBox& part : rest ? std::span(*rest) : std::span(&box, 1)) {
      ++cost_.row_tree_searches;
      search(tallier().tree.read(run.rows.ref()), part);
    }
  }

  void search(const std::byte* root, const KeyBox& box) {
    const std::vector<const std::byte*> shares = tallier().tree.share_out(root, box, workspace_.threads());
    workspace_.parallel(shares.size(), shares.size() > 1 ? forest_.contents.rows : 0, [&](std::size_t share) {
      Search(tallier().tree, box, tallier()).walk(shares[share]);
    });
  }

  /// Hands over the groups, and starts afresh.
  void finish() {
    for (std::unique_ptr<Tallier>& own : talliers_) {
      if (!own) continue;
      take_(own->groups);
      cost_.pages_read += own->tree.pages_read();
      own.reset();
    }
  }

 private:
  Tallier& tallier() {
    std::unique_ptr<Tallier>& own = talliers_[workspace_.lane()];
    if (!own) own = std::make_unique<Tallier>(forest_, kind_, grouping_, workspace_, take_);
    return *own;
  }

  const Forest& forest_;
  RunKind kind_;
  const Grouping& grouping_;
  Workspace& workspace_;
  Plan plan_;
  ReadCost& cost_;
  std::mutex taking_;
  Tallier::Take take_;
  std::vector<std::unique_ptr<Tallier>> talliers_;
};

struct TooManyGroups {};

/// The groups of some runs of one kind in one map. Nothing if they do not fit in memory.
std::optional<GroupMap> gather(const Forest& forest, std::span<const Run> runs, const KeyBox& box,
                               const Grouping& grouping, Workspace& workspace, Plan plan,
                               ReadCost& cost) try {
  std::optional<GroupMap> all;
  Walk walk(forest, runs[0].kind, grouping, workspace, plan, cost, [&](GroupMap& part) {
    const std::size_t groups = part.size() + (all ? all->size() : 0);
    if (grouping.label_sizes().empty() && groups * part.bytes_per_group() > workspace.work_bytes() / 2)
      throw TooManyGroups();
    grouping.take(part, all);
  });
  for (const Run& run : runs) {
    if (const std::optional<KeyBox> clipped = clip_to(run, box)) walk.add(run, *clipped);
  }
  walk.finish();
  return all;
} catch (const TooManyGroups&) {
  return std::nullopt;
}

/// A run's groups, less its gone rows. Nothing if they must be found among the live rows instead.
std::optional<GroupMap> subtract_groups(const Forest& forest, const Run& run, const KeyBox& box,
                                        const Grouping& grouping, Workspace& workspace, Plan plan,
                                        ReadCost& cost) {
  if (grouping.has_scaled()) return std::nullopt;
  std::optional<GroupMap> gone = gather(forest, run.gone, box, grouping, workspace, plan, cost);
  if (!gone) return std::nullopt;
  std::optional<GroupMap> live = gather(forest, {&run, 1}, box, grouping, workspace, plan, cost);
  if (!live) return std::nullopt;
  for (std::size_t part = 0; part < gone->size(); ++part) {
    const std::uint32_t group = live->find(*gone, part);
    live->rows(group) -= gone->rows(part);
    for (std::size_t at = 0; at < grouping.measures().size(); ++at) {
      const Grouping::Measure measure = grouping.measures()[at];
      const Subtraction left = subtract_gone(run, measure.value, measure.is_float, gone->summaries(part)[at],
                                             live->summaries(group)[at]);
      if (!left.has_sum || (grouping.wants_extremes() && !(left.has_min && left.has_max)))
        return std::nullopt;
    }
  }
  return live;
}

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
    if (all.largest_float() > DBL_MAX / 4 / static_cast<double>(all.tally.present))
      measures_.push_back({value, true, true});
  }
}

void Grouping::add(std::span<const ValueSummary> part, std::span<ValueSummary> to) const {
  for (std::size_t at = 0; at < measures_.size(); ++at) to[at].add(part[at], measures_[at].is_float);
}

void Grouping::take(GroupMap& part, std::optional<GroupMap>& all) const {
  if (!all) return std::swap(all.emplace(labels(), measures_.size()), part);
  for (std::size_t own = 0; own < part.size(); ++own) {
    const std::uint32_t group = all->find(part, own);
    all->rows(group) += part.rows(own);
    add(part.summaries(own), all->summaries(group));
  }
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
                 const ReadOptions& options, const std::function<void(GroupMap&)>& take) {
  ReadCost unasked;
  ReadCost& cost = options.cost == nullptr ? unasked : *options.cost;
  Walk walk(forest, RunKind::rows, grouping, workspace, options.plan, cost, take);
  for (const KeyBox& whole : region.boxes()) {
    for (const Run& run : forest.runs()) {
      const std::optional<KeyBox> box = clip_to(run, whole);
      if (!box) continue;
      const KeyBox live = forest.live_part(run, *box);
      if (live.hidden() != nullptr) {
        walk.finish();  // Its memory is needed.
        if (auto groups = subtract_groups(forest, run, *box, grouping, workspace, options.plan, cost)) {
          take(*groups);
          continue;
        }
      }
      walk.add(run, live);
    }
    if (forest.loose_leaf() != nullptr) walk.search(forest.loose_leaf(), whole);
  }
  walk.finish();
}

}  // namespace rangefold
