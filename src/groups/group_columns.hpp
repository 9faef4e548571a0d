#pragma once

#include <string>
#include <vector>

#include "groups/group_walk.hpp"
#include "index/cell_batch.hpp"

namespace rangefold {

/// One group, whole or in part.
struct Group {
  std::vector<Word> labels;
  RowCount rows = 0;
  std::vector<ValueSummary> summaries;
};

/// The columns of an answer of groups: what each is called, what it holds of a group, and how that sorts.
class GroupColumns {
 public:
  GroupColumns(const Forest& forest, const Zone& zone, const std::vector<std::string>& by,
               const std::optional<std::vector<Figure>>& figures);

  [[nodiscard]] const Grouping& grouping() const { return grouping_; }
  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

  void add_row(const Group& group, CellBatch& batch);
  /// These append bytes that compare as the groups do: ascending by their keys, or descending by one column.
  /// Blanks are last either way.
  void append_order(std::span<const Word> labels, std::string& out);
  void append_rank(const Group& group, std::size_t column, std::string& out);

 private:
  [[nodiscard]] Cell key_cell(std::span<const Word> labels, std::size_t position);

  const Table& table_;
  Texts texts_;
  std::vector<Figure> figures_;
  Grouping grouping_;
  std::vector<Column> columns_;
};

}  // namespace rangefold
