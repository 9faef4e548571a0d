#include "pages/repeated_row.hpp"
#include "range_tree/outer_node.hpp"
#include "range_tree/range_tree.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace {

/// BUILD and updates on the *outer* keys: all but the last two, which are left to planes. Rows and batches
/// are sorted by the last key once, and every node shares them out in that order, so that no plane sorts
/// again. A tree on one key, a sorted copy, is a single bucket of any size.
///
/// `depth` is the position of the key that a tree orders by. A node's children are subtrees at the same
/// depth, and its AUXs are range trees at the next. An AUX covers one child or, with overlap, a group of
/// neighbours, and holds exactly their rows. Its rows are never read back: a rebuild takes them from the
/// buckets below. A spool that is `disposable` may be emptied once it is read.
///
/// BUILD and updates both describe a node's children as Parts, and end in write_node(). An update:
/// 1. Shares the batch out among the old children.
/// 2. Keeps the children that stay within their share, and cuts the rows of the others into new ones.
/// 3. Updates each AUX that still covers the same range of the key, and builds the rest.
/// 4. Updates the kept children, and builds the new ones.
/// If step 2 would cut all children as one group, or leave too many or only one, the whole subtree is rebuilt
/// (Lueker 1978).
class OuterWriter {
 public:
  OuterWriter(PageWriter& writer, const RangeTreeSpec& spec)
      : writer_(writer), pages_(writer.pages()), spec_(spec), overlap_(spec.options().overlap) {}

  [[nodiscard]] RangeTreeRoot build(Spool& rows, bool disposable, unsigned depth) const {
    if (spec_.is_plane(depth)) return build_plane(writer_, spec_.plane(), rows, disposable);
    return {build_subtree(rows, disposable, depth).ref, {}};
  }

  [[nodiscard]] RangeTreeRoot update(RangeTreeRoot root, Change change, const Spool& batch,
                                     unsigned depth) const {
    if (batch.empty()) return root;
    if (spec_.is_plane(depth)) return update_plane(writer_, spec_.plane(), root, change, batch);
    // A root has no parent to bound its level.
    return {update_subtree({root.tree, any_level - 1}, change, batch, depth).ref, {}};
  }

 private:
  /// Levels fall on every way down, so that no damaged page can lead a reader round in a circle.
  struct Written {
    PageRef ref;
    unsigned level;  ///< At least that of its page if it is an outer node, and 0 will do for a bucket.
  };

  /// A child of the node that is being written: an old one with its part of the batch, or a new one.
  struct Part {
    SortKey first;
    RowCount weight;
    std::optional<std::size_t> old_child;
    /// If it begins where old child b did, b; and if it ends where old child e - 1 did, e. So neighbouring
    /// parts from one with b to one with e cover the same range of the key as the old children [b, e).
    std::optional<std::size_t> old_begin;
    std::optional<std::size_t> old_end;
    /// Its rows after the batch. For an old child, they are fetched only if a new AUX covers it.
    std::optional<Spool> rows;
  };

  [[nodiscard]] SortOrder order_at(unsigned depth) const { return {depth, spec_.shape().id_word()}; }

  /// Adds `count` new children that share the rows.
  void cut(const Spool& rows, SortKey first, std::size_t count, unsigned depth,
           std::vector<Part>& parts) const {
    const std::vector<SortKey> firsts = even_firsts(first, rows, order_at(depth), count);
    std::vector<Spool> shares = share_out(rows, firsts, order_at(depth));
    for (std::size_t part = 0; part < firsts.size(); ++part) {
      require_rows_on_both_sides(!shares[part].empty());
      parts.push_back(
          {.first = firsts[part], .weight = shares[part].size(), .rows = std::move(shares[part])});
    }
  }

  /// A bucket if the rows are few, and otherwise a node whose children have equal shares.
  [[nodiscard]] Written build_subtree(Spool& rows, bool disposable, unsigned depth) const {
    const RowCount weight = rows.size();
    if (spec_.is_sorted_copy() || weight <= spec_.bucket_rows()) {
      return {build_row_tree(writer_, spec_.bucket(depth), rows, disposable), 0};
    }
    const std::size_t count =
        std::min<RowCount>(spec_.options().fanout, (weight - 1) / spec_.bucket_rows() + 1);
    std::vector<Part> parts;
    cut(rows, {}, count, depth, parts);
    if (disposable) rows.clear();
    return write_node({weight / count}, parts, nullptr, depth);
  }

  /// What a node that is being updated brings to its successor.
  struct Old {
    const OuterNode& node;
    Change change;
    std::vector<Spool> batches;  ///< By child.
  };

  /// Merges spools that are each in the order of the last key.
  [[nodiscard]] Spool merged(const std::vector<const Spool*>& spools) const {
    Spool all(writer_.workspace(), spec_.shape().format());
    merge_sorted(spools, spec_.plane().y_order(), [&](const Word* row) { all.append(row); });
    return all;
  }

  /// Steps 3 and 4. `old` is null in BUILD, where every part is new. The AUXs come before the children, whose
  /// building uses up the parts' rows.
  [[nodiscard]] Written write_node(Share share, std::vector<Part>& parts, const Old* old,
                                   unsigned depth) const {
    const std::vector<ChildGroup> groups = OuterNode::groups(parts.size(), overlap_);
    // A group that begins and ends where an old one did keeps its AUX, if that had one: without overlap, only
    // single children do. Any other AUX is built, and needs the rows of all its parts.
    std::vector<std::optional<ChildGroup>> kept(groups.size());
    RowCount work = 0;  // In rows, to tell whether threads would pay.
    for (std::size_t group = 0; group < groups.size(); ++group) {
      const std::optional<std::size_t> begin = parts[groups[group].begin].old_begin;
      const std::optional<std::size_t> end = parts[groups[group].end - 1].old_end;
      if (begin && end && (overlap_ || *end == *begin + 1)) kept[group] = {*begin, *end};
      for (std::size_t part = groups[group].begin; part < groups[group].end; ++part) {
        const std::optional<std::size_t> child = parts[part].old_child;
        work += child ? old->batches[*child].size() : parts[part].weight;
        if (!kept[group] && !parts[part].rows)
          parts[part].rows = edited_rows(*old, {*child, *child + 1}, depth);
      }
    }
    if (old != nullptr) free_replaced(*old, parts, kept, depth);

    std::vector<RangeTreeRoot> auxs(groups.size());
    writer_.workspace().parallel(groups.size(), work, [&](std::size_t group) {
      auxs[group] =
          kept[group] ? update_aux(*old, *kept[group], depth) : build_aux(parts, groups[group], depth);
    });
    std::vector<Written> written(parts.size());
    writer_.workspace().parallel(parts.size(), work, [&](std::size_t part) {
      const std::optional<std::size_t> child = parts[part].old_child;
      written[part] = child ? update_subtree({old->node.child(*child).ref, old->node.level() - 1},
                                             old->change, old->batches[*child], depth)
                            : build_subtree(*parts[part].rows, true, depth);
      parts[part].rows.reset();
    });

    std::vector<OuterNode::Child> children;
    unsigned level = 1;
    for (std::size_t part = 0; part < parts.size(); ++part) {
      children.push_back({parts[part].first, parts[part].weight, written[part].ref});
      level = std::max(level, written[part].level + 1);
    }
    PageBuffer page;
    OuterNode::encode(level, share, children, auxs, page);
    return {writer_.write(page), level};
  }

  [[nodiscard]] RangeTreeRoot build_aux(std::vector<Part>& parts, ChildGroup group, unsigned depth) const {
    if (group.end - group.begin == 1) return build(*parts[group.begin].rows, false, depth + 1);
    std::vector<const Spool*> spools;
    for (std::size_t part = group.begin; part < group.end; ++part) spools.push_back(&*parts[part].rows);
    Spool rows = merged(spools);
    return build(rows, true, depth + 1);
  }

  [[nodiscard]] RangeTreeRoot update_aux(const Old& old, ChildGroup group, unsigned depth) const {
    if (group.end - group.begin == 1)
      return update(old.node.aux(group), old.change, old.batches[group.begin], depth + 1);
    std::vector<const Spool*> spools;
    for (std::size_t child = group.begin; child < group.end; ++child) spools.push_back(&old.batches[child]);
    return update(old.node.aux(group), old.change, merged(spools), depth + 1);
  }

  /// Frees the old AUXs and children that the new node does not take over.
  void free_replaced(const Old& old, const std::vector<Part>& parts,
                     const std::vector<std::optional<ChildGroup>>& kept, unsigned depth) const {
    for (const ChildGroup group : OuterNode::groups(old.node.size(), overlap_)) {
      if (std::find(kept.begin(), kept.end(), group) != kept.end()) continue;
      visit_range_tree_pages(pages_, spec_, old.node.aux(group), writer_.freeing(), depth + 1);
    }
    for (std::size_t child = 0; child < old.node.size(); ++child) {
      if (std::ranges::find(parts, std::optional(child), &Part::old_child) != parts.end()) continue;
      visit_range_tree_pages(pages_, spec_, {old.node.child(child).ref, {}}, writer_.freeing(), depth);
    }
  }

  /// Appends the rows of a subtree's buckets, which are not in the order of the last key.
  void copy_subtree(PageRef ref, unsigned parent_level, unsigned depth, Spool& into) const {
    if (const std::byte* page = read_outer_page(pages_, ref, parent_level)) {
      const OuterNode node(pages_, page, overlap_);
      for (std::size_t child = 0; child < node.size(); ++child)
        copy_subtree(node.child(child).ref, node.level(), depth, into);
      return;
    }
    RowTree bucket(pages_, spec_.bucket(depth));
    copy_rows(bucket, bucket.read(ref), {}, into);
  }

  /// The rows in the order of the last key, after batches that are in that order too. Each row to delete is
  /// among them.
  [[nodiscard]] Spool edited(Spool rows, Change change, const std::vector<const Spool*>& batches) const {
    const SortOrder order = spec_.plane().y_order();
    rows = sorted(rows, order);
    const Spool batch = merged(batches);
    if (change == Change::insert) return merged({&rows, &batch});
    Spool kept(writer_.workspace(), rows.format());
    Spool::Reader doomed(batch);
    rows.drain([&](const Word* row) {
      if (doomed.front() != nullptr && order.of(doomed.front()) == order.of(row)) return doomed.pop();
      kept.append(row);
    });
    return kept;
  }

  [[nodiscard]] Spool edited_rows(const Old& old, ChildGroup group, unsigned depth) const {
    Spool rows(writer_.workspace(), spec_.shape().format());
    std::vector<const Spool*> batches;
    for (std::size_t child = group.begin; child < group.end; ++child) {
      copy_subtree(old.node.child(child).ref, old.node.level(), depth, rows);
      batches.push_back(&old.batches[child]);
    }
    return edited(std::move(rows), old.change, batches);
  }

  [[nodiscard]] Written rebuild_subtree(PageRef ref, Change change, const Spool& batch,
                                        unsigned depth) const {
    Spool rows(writer_.workspace(), spec_.shape().format());
    copy_subtree(ref, any_level, depth, rows);
    rows = edited(std::move(rows), change, {&batch});
    visit_range_tree_pages(pages_, spec_, {ref, {}}, writer_.freeing(), depth);
    writer_.note_rebuild(rows.size());
    return build_subtree(rows, true, depth);
  }

  /// A bucket may grow to twice the size at which BUILD would cut it, so that rebuilds stay rare.
  [[nodiscard]] Written update_subtree(Written subtree, Change change, const Spool& batch,
                                       unsigned depth) const {
    if (batch.empty()) return subtree;
    const std::byte* page = read_outer_page(pages_, subtree.ref, subtree.level + 1);
    if (page == nullptr) {
      const RowCount weight = RowTree(pages_, spec_.bucket(depth)).describe(subtree.ref).rows();
      if (!spec_.is_sorted_copy() && weight_after(weight, change, batch.size()) > 2 * spec_.bucket_rows()) {
        return rebuild_subtree(subtree.ref, change, batch, depth);
      }
      return {update_row_tree(writer_, spec_.bucket(depth), subtree.ref, change, batch), 0};
    }
    const OuterNode node(pages_, page, overlap_);
    Old old{node, change, share_out(batch, node.firsts(), order_at(depth))};
    std::vector<Part> parts = plan_children(old, depth);
    if (parts.empty()) {
      old.batches.clear();
      return rebuild_subtree(subtree.ref, change, batch, depth);
    }
    writer_.free(subtree.ref);
    return write_node(node.share(), parts, &old, depth);
  }

  /// Step 2: the children after the batch. None if the whole subtree must be rebuilt.
  [[nodiscard]] std::vector<Part> plan_children(const Old& old, unsigned depth) const {
    const Share share = old.node.share();
    std::vector<RowCount> weights;
    std::vector<bool> strained;
    for (std::size_t child = 0; child < old.node.size(); ++child) {
      weights.push_back(weight_after(old.node.child(child).weight, old.change, old.batches[child].size()));
      strained.push_back(!share.admits(weights.back()));
    }
    const std::vector<ChildGroup> groups = groups_to_rebuild(weights, strained, share.least_rebuilt());
    std::size_t count = weights.size();
    for (const ChildGroup group : groups) {
      if (group.end - group.begin == weights.size()) return {};
      count += share.parts_for(weight_of(weights, group)) - (group.end - group.begin);
    }
    if (count > spec_.max_children() || count < 2) return {};

    std::vector<Part> parts;
    auto group = groups.begin();
    for (std::size_t child = 0; child < weights.size();) {
      const SortKey first = old.node.child(child).first;
      if (group == groups.end() || child < group->begin) {
        parts.push_back({.first = first,
                         .weight = weights[child],
                         .old_child = child,
                         .old_begin = child,
                         .old_end = child + 1});
        ++child;
        continue;
      }
      Spool rows = edited_rows(old, *group, depth);
      writer_.note_rebuild(rows.size());
      const std::size_t first_part = parts.size();
      cut(rows, first, share.parts_for(rows.size()), depth, parts);
      parts[first_part].old_begin = group->begin;
      parts.back().old_end = group->end;
      child = group->end;
      ++group;
    }
    return parts;
  }

  PageWriter& writer_;
  const Pages& pages_;
  const RangeTreeSpec& spec_;
  bool overlap_;
};

/// The tree's own rows, in the order of its last key if it has planes.
Spool presorted(const RangeTreeSpec& spec, const Spool& table_rows) {
  const RecordFormat format = spec.shape().format();
  // A tree with all of the table's keys and values, in their order, needs no copy of the rows.
  const bool is_same = !table_rows.format().has_payload && table_rows.format().width == format.width &&
                       std::ranges::is_sorted(spec.options().keys) &&
                       std::ranges::is_sorted(spec.options().values) && !spec.is_sorted_copy();
  if (is_same) return sorted(table_rows, spec.plane().y_order());
  Spool rows = table_rows.empty_like(format);
  table_rows.for_each([&](const Word* row) { spec.project(row, rows.extend(format.width)); });
  if (spec.is_sorted_copy()) return rows;
  return sorted(rows, spec.plane().y_order());
}

}  // namespace

RangeTreeRoot build_range_tree(PageWriter& writer, const RangeTreeSpec& spec, const Spool& rows) {
  Spool own = presorted(spec, rows);
  return OuterWriter(writer, spec).build(own, true, 0);
}

RangeTreeRoot update_range_tree(PageWriter& writer, const RangeTreeSpec& spec, RangeTreeRoot root,
                                Change change, const Spool& batch) {
  return OuterWriter(writer, spec).update(root, change, presorted(spec, batch), 0);
}

}  // namespace rangefold
