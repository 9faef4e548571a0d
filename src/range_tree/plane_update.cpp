#include "range_tree/plane_builder.hpp"
#include "range_tree/strip_cursor.hpp"
#include "range_tree/strip_writer.hpp"

namespace rangefold {

namespace {

/// Applies a batch to the tree on x, by partial rebuilding (Lueker 1978).
///
/// A batch either inserts or deletes all its rows. Rows here have no y: see PlaneSpec::shape(). An *edit* is
/// such a row and one more word, a position in the y order of the old node: that of the row to delete, or of
/// the one to insert before. Edits ascend by position, and positions cascade down like a query's.
///
/// At each node:
/// 1. Share the edits out among the children, with their positions there.
/// 2. Find the *strained* children, which would leave their bounds, and group them with enough neighbours.
/// 3. With no such group, splice the edits into the strips, and go on in each child.
/// 4. Otherwise BUILD new children for each group, go on in the others, and write the strips anew.
/// 5. If a group is the whole node, or the new children do not fit, BUILD the whole subtree instead.
/// A leaf with edits is always written anew. Its parent has made sure in step 2 that it stays one leaf, and a
/// root becomes whatever BUILD makes of its rows.
///
/// In the result, the n-th label c of a strip again stands for the n-th row of child c in y order. Old pages
/// are only read, and each is either linked from the new tree or freed once.
class PlaneUpdate {
 public:
  PlaneUpdate(PageWriter& writer, const PlaneSpec& spec, Change change)
      : writer_(writer), pages_(writer.pages()), spec_(spec), builder_(writer, spec), change_(change) {}

  /// Returns the subtree that takes the place of `old`.
  [[nodiscard]] PlaneChild apply(const PlaneChild& old, const Spool& edits) const {
    if (edits.empty()) return old;
    const std::byte* page = read_plane_page(pages_, old.ref, old.level + 1);
    if (level_of(page) == 0) return rebuild(old, edits);
    EditedNode edited{PlaneNode::decode(pages_, spec_, page), edits};
    edited.child_edits = cascade(edited.node, edits);

    const std::vector<ChildGroup> groups = strained_groups(edited);
    const std::size_t children = edited.node.children.size();
    std::optional<PlaneNode> node;
    if (groups.empty()) {
      node = with_same_children(edited);
    } else if (groups.front().end - groups.front().begin < children) {
      node = with_groups_rebuilt(edited, groups);
    }
    if (!node) {
      // Step 5. It shares the edits out again, so these parts need not take up memory meanwhile.
      edited.child_edits.clear();
      const PlaneChild rebuilt = rebuild(old, edits);
      writer_.note_rebuild(rebuilt.weight);
      return rebuilt;
    }
    writer_.free(old.ref);
    return node->write(writer_);
  }

 private:
  /// An old node, with its edits and each child's part of them.
  struct EditedNode {
    PlaneNode node;
    const Spool& edits;
    std::vector<Spool> child_edits;
  };

  [[nodiscard]] Spool new_rows() const { return {writer_.workspace(), spec_.shape().format()}; }
  [[nodiscard]] Strip strip_of(const PlaneNode& node, unsigned strip) const {
    return {pages_, spec_.strip_layout(strip, node.children.size())};
  }
  [[nodiscard]] StripEdits strip_edits(const EditedNode& edited, unsigned strip) const {
    return {change_, edited.edits, [this, &edited, strip](const Word* edit) {
              return spec_.strip_item(strip, edit,
                                      child_for(edited.node.firsts, PlaneSpec::x_order().of(edit)));
            }};
  }

  /// Step 1. A position in a child is the number of that child's labels before the position here.
  [[nodiscard]] std::vector<Spool> cascade(const PlaneNode& node, const Spool& edits) const {
    const unsigned width = spec_.shape().width();
    const StripLayout& layout = spec_.strip_layout(0, node.children.size());
    std::vector<Spool> parts = edits.parts(node.children.size(), edits.format());
    edits.for_each([&](const Word* edit) {
      const unsigned child = child_for(node.firsts, PlaneSpec::x_order().of(edit));
      LabelCursor cursor(pages_, layout, node.strips[0], edit[width], child);
      while (!cursor.is_done()) cursor.step(pages_);
      Word* copy = parts[child].extend(width + 1);
      std::copy_n(edit, width, copy);
      copy[width] = cursor.equal();
    });
    for (Spool& part : parts) part.close();
    return parts;
  }

  /// Step 2, from left to right. A leaf is bounded by its page, and a node by its parent's Share.
  [[nodiscard]] std::vector<ChildGroup> strained_groups(const EditedNode& edited) const {
    const PlaneNode& node = edited.node;
    std::vector<RowCount> weights(node.children.size());
    std::vector<bool> strained(node.children.size());
    for (std::size_t child = 0; child < weights.size(); ++child) {
      const Spool& edits = edited.child_edits[child];
      weights[child] = weight_after(node.children[child].weight, change_, edits.size());
      if (edits.empty()) continue;
      strained[child] = node.has_leaves() ? !stays_a_leaf(node.children[child], edits, weights[child])
                                          : !node.share.admits(weights[child]);
    }
    return groups_to_rebuild(weights, strained,
                             node.has_leaves() ? spec_.least_leaf_rows() : node.share.least_rebuilt());
  }

  /// How many rows fit in a page depends on their words, so an insert has to try packing them.
  [[nodiscard]] bool stays_a_leaf(const PlaneChild& leaf, const Spool& edits, RowCount weight) const {
    if (weight < spec_.least_leaf_rows() || weight > max_packed_rows) return false;
    if (change_ == Change::erase) return true;
    const Spool rows = edited_rows(leaf, edits);
    LoadedRecords loaded(rows);
    return builder_.fits_in_leaf(loaded.records(), Packing({rows.format().width}, loaded.records()));
  }

  /// A subtree's rows after the edits, in y order. It frees nothing.
  [[nodiscard]] Spool edited_rows(const PlaneChild& old, const Spool& edits) const {
    const std::byte* page = read_plane_page(pages_, old.ref, old.level + 1);
    if (level_of(page) > 0) {
      EditedNode edited{PlaneNode::decode(pages_, spec_, page), edits};
      edited.child_edits = cascade(edited.node, edits);
      return std::move(edited_rows(edited, {{0, edited.node.children.size()}}).front());
    }
    Spool old_rows = new_rows();
    copy_plane_leaf(pages_, page, old_rows);
    if (edits.empty()) return old_rows;

    Spool rows = new_rows();
    const StripEdits splices{change_, edits, {}};
    // At each position, and at the end, the splicer hands over the inserts and says whether the row stays.
    Splicer splicer(splices);
    const auto keep = [&](const Word* row) { rows.append(row); };
    RowCount position = 0;
    old_rows.for_each([&](const Word* row) {
      if (splicer.arrive(position++, keep)) keep(row);
    });
    splicer.arrive(position, keep);
    require(rows.size() == weight_after(old_rows.size(), change_, edits.size()), pages_, page,
            "it disagrees with the strip above it");
    return rows;
  }

  /// The same for each group of a node's children. Each child's rows are in y order, and the edited strip
  /// says which child has the next, so they merge without their y, which leaves do not store.
  [[nodiscard]] std::vector<Spool> edited_rows(const EditedNode& edited,
                                               const std::vector<ChildGroup>& groups) const {
    const std::size_t children = edited.node.children.size();
    std::vector<Spool> merged;
    std::vector<Spool> child_rows = edited.edits.parts(children, spec_.shape().format());
    std::vector<std::optional<Spool::Reader>> readers(children);
    std::vector<std::size_t> group_of(children);
    for (const ChildGroup& group : groups) {
      for (std::size_t child = group.begin; child < group.end; ++child) {
        child_rows[child] = edited_rows(edited.node.children[child], edited.child_edits[child]);
        child_rows[child].close();
        group_of[child] = merged.size();
      }
      merged.push_back(new_rows());
    }
    for (const ChildGroup& group : groups) {
      for (std::size_t child = group.begin; child < group.end; ++child)
        readers[child].emplace(child_rows[child]);
    }
    const StripRef& labels = edited.node.strips[0];
    for_each_edited(strip_of(edited.node, 0), labels, strip_edits(edited, 0), [&](StripItem item) {
      std::optional<Spool::Reader>& reader = readers[item.label];
      if (!reader) return;
      require(reader->front() != nullptr, pages_, pages_.address(labels.ref.number),
              "it has too many labels");
      merged[group_of[item.label]].append(reader->front());
      reader->pop();
    });
    return merged;
  }

  [[nodiscard]] PlaneChild rebuild(const PlaneChild& old, const Spool& edits) const {
    Spool rows = edited_rows(old, edits);
    visit_plane_subtree(pages_, spec_, old.ref, writer_.freeing(), old.level + 1);
    return builder_.build(rows);
  }

  /// Step 3. Each strip and each child is a task of its own, and untouched pages are linked.
  [[nodiscard]] PlaneNode with_same_children(EditedNode& edited) const {
    PlaneNode node = edited.node;
    const std::size_t strips = spec_.strips();
    writer_.workspace().parallel(strips + node.children.size(), edited.edits.size(), [&](std::size_t task) {
      if (task < strips) {
        StripWriter strip(writer_, spec_.strip_layout(task, node.children.size()), spec_.node_size);
        strip.copy(edited.node.strips[task], strip_edits(edited, task));
        node.strips[task] = strip.finish();
      } else {
        node.children[task - strips] =
            apply(edited.node.children[task - strips], edited.child_edits[task - strips]);
        edited.child_edits[task - strips].clear();
      }
    });
    return node;
  }

  /// What becomes of a node's labels when groups of its children are replaced.
  struct Relabelling {
    /// For each old child: the group that it is in, or else its new label.
    std::vector<std::optional<std::size_t>> group_of;
    std::vector<unsigned> kept_label;
    /// For each group: the new label of each of its rows, in y order.
    std::vector<Spool> group_labels;
  };

  /// Where each new child of a group begins on x: as many leaves as its rows fill, or nodes of about the old
  /// share. Nothing if no node could hold so many.
  [[nodiscard]] std::optional<std::vector<SortKey>> new_firsts(const PlaneNode& old, ChildGroup group,
                                                               const Spool& rows) const {
    const SortKey first = old.firsts[group.begin];
    if (old.has_leaves()) return builder_.leaf_firsts(first, rows);
    const std::size_t parts = old.share.parts_for(rows.size());
    if (parts > spec_.max_children()) return std::nullopt;
    return even_firsts(first, rows, PlaneSpec::x_order(), parts);
  }

  /// Step 4. Nothing if the node would have too many children or only one. That is known before any page is
  /// written or freed, so that the caller can still rebuild the subtree.
  [[nodiscard]] std::optional<PlaneNode> with_groups_rebuilt(EditedNode& edited,
                                                             const std::vector<ChildGroup>& groups) const {
    const PlaneNode& old = edited.node;
    std::vector<Spool> group_rows = edited_rows(edited, groups);
    std::vector<std::vector<SortKey>> group_firsts;
    std::size_t children = old.children.size();
    for (std::size_t group = 0; group < groups.size(); ++group) {
      std::optional<std::vector<SortKey>> firsts = new_firsts(old, groups[group], group_rows[group]);
      if (!firsts) return std::nullopt;
      children += firsts->size() - (groups[group].end - groups[group].begin);
      group_firsts.push_back(std::move(*firsts));
    }
    if (children > spec_.max_children() || children < 2) return std::nullopt;

    // A child outside the groups is updated. One inside is freed, and after a group's last come its new ones.
    PlaneNode node{old.share};
    Relabelling relabelling{decltype(Relabelling::group_of)(old.children.size()),
                            std::vector<unsigned>(old.children.size()),
                            edited.edits.parts(groups.size(), {1})};
    for (std::size_t child = 0, group = 0; child < old.children.size(); ++child) {
      if (group == groups.size() || child < groups[group].begin) {
        relabelling.kept_label[child] = node.children.size();
        node.firsts.push_back(old.firsts[child]);
        node.children.push_back(apply(old.children[child], edited.child_edits[child]));
        continue;
      }
      relabelling.group_of[child] = group;
      visit_plane_subtree(pages_, spec_, old.children[child].ref, writer_.freeing(),
                          old.children[child].level + 1);
      if (child + 1 < groups[group].end) continue;
      add_children(node, group_firsts[group], group_rows[group], relabelling.group_labels[group]);
      ++group;
    }
    for (unsigned strip = 0; strip < spec_.strips(); ++strip) {
      node.strips.push_back(relabelled(edited, strip, relabelling, children));
    }
    return node;
  }

  /// Appends a child for each of `firsts`, built from a group's rows, and notes each row's new label.
  void add_children(PlaneNode& node, const std::vector<SortKey>& firsts, Spool& rows, Spool& labels) const {
    writer_.note_rebuild(rows.size());
    std::vector<Spool> parts = rows.parts(firsts.size(), rows.format());
    const Sieve sieve(firsts, PlaneSpec::x_order());
    rows.drain_blocks(sieve.sifting(rows.format(), [&](const Word* row, unsigned part) {
      parts[part].append(row);
      *labels.extend(1) = node.children.size() + part;
    }));
    node.firsts.insert(node.firsts.end(), firsts.begin(), firsts.end());
    for (const PlaneChild& child : builder_.build_each(parts)) node.children.push_back(child);
  }

  /// The edited strip with its new labels, which keep their missing_flag. A group's rows come in the same
  /// order here as in add_children(), so each takes the next of its group's labels.
  [[nodiscard]] StripRef relabelled(const EditedNode& edited, unsigned strip, const Relabelling& relabelling,
                                    std::size_t children) const {
    const StripRef& old = edited.node.strips[strip];
    std::vector<Spool::Reader> labels(relabelling.group_labels.begin(), relabelling.group_labels.end());
    StripWriter rewritten(writer_, spec_.strip_layout(strip, children), spec_.node_size);
    for_each_edited(strip_of(edited.node, strip), old, strip_edits(edited, strip), [&](StripItem item) {
      const unsigned child = item.label % missing_flag;
      const unsigned flag = item.label - child;
      Word label = relabelling.kept_label[child];
      if (const std::optional<std::size_t> group = relabelling.group_of[child]) {
        require(labels[*group].front() != nullptr, pages_, pages_.address(old.ref.number),
                "it has too many labels");
        label = *labels[*group].front();
        labels[*group].pop();
      }
      rewritten.append({static_cast<std::uint8_t>(flag + label), item.value_bits});
    });
    strip_of(edited.node, strip).visit_pages(old, writer_.freeing());
    return rewritten.finish();
  }

  PageWriter& writer_;
  const Pages& pages_;
  const PlaneSpec& spec_;
  PlaneBuilder builder_;
  Change change_;
};

}  // namespace

// Updates the roster of y first, which gives each row of the batch its position in the root.
PlaneRoot update_plane(PageWriter& writer, const PlaneSpec& spec, PlaneRoot root, Change change,
                       const Spool& batch) {
  const unsigned width = spec.shape().width();
  const SortOrder order = spec.y_order();
  Spool edits = batch.empty_like({width + 1});
  const auto extract = [order](const Word* row, Word* y) {
    y[0] = row[order.key];
    y[1] = row[order.id];
  };
  const auto locate = [&](const Word* row, RowCount position) {
    Word* edit = edits.extend(width + 1);
    spec.narrow(row, edit);
    edit[width] = position;
  };
  PlaneRoot updated;
  {
    RosterWriter y_order(writer, spec.y_roster());
    y_order.copy(root.y_order, {change, batch, order, extract, locate});
    updated.y_order = y_order.finish().ref;
  }
  const unsigned level = level_of(read_plane_page(writer.pages(), root.tree, any_level));
  updated.tree = PlaneUpdate(writer, spec, change).apply({root.tree, 0, level}, edits).ref;
  return updated;
}

}  // namespace rangefold
