#pragma once

#include "row_tree/row_tree.hpp"

namespace rangefold {

/// Leads from a run's ids to bounds on their rows' keys, which lead down the row tree. A row's keys never
/// change, so the bounds hold however that tree is rebuilt.
///
/// `ids` is a roster from each id to the number of the leaf that its row lay in when the map was made.
/// `corners` is one from twice that number to the leaf's least keys, and from the next number to its
/// greatest. `spec` is always that of the run's row tree. In format version 1 there are no corners, and `ids`
/// has the row's own keys.
struct IdMap {
  PageRef ids;
  PageRef corners;

  /// Throws ErrorCode::duplicate_id, for which a map need not be made.
  static void require_unique(const RowTreeSpec& spec, const Spool& rows);
  /// For a row tree from a finished step, whose ids are unique.
  [[nodiscard]] static IdMap build(PageWriter& writer, const RowTreeSpec& spec, const Subtree& rows);
  /// Copies the touched pages and frees the old ones. `doomed` has the keys and ids of the rows.
  [[nodiscard]] IdMap without(PageWriter& writer, const RowTreeSpec& spec, const Spool& doomed) const;

  /// `tree` reads the run's row tree, whose root is `rows`.
  [[nodiscard]] std::optional<RowPlace> find(const RowTreeSpec& spec, RowTree& tree, PageRef rows,
                                             RowId id) const;
  [[nodiscard]] bool has(const Pages& pages, const RowTreeSpec& spec, Word id) const;
  [[nodiscard]] WordRange id_range(const Pages& pages, const RowTreeSpec& spec) const;
  /// In order.
  void visit_ids(const Pages& pages, const RowTreeSpec& spec, const std::function<void(Word)>& visit) const;
  void visit_pages(const Pages& pages, const RowTreeSpec& spec, const PageVisitor& visit) const;
  /// Verifies both rosters, and that they lead to each row of the tree and to no other.
  void check(const Pages& pages, Workspace& workspace, const RowTreeSpec& spec, const Subtree& rows) const;
};

}  // namespace rangefold
