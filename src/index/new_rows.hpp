#pragma once

#include <string>
#include <vector>

#include "table/row_codec.hpp"

namespace rangefold {

/// Rows on their way into an index. Their texts get codes only at the end, all at once and within the budget.
///
/// Until then a text has a *ticket*. The first texts are remembered in a hash map, and keep their tickets
/// however often they come; once that is full, each further cell takes a new one.
class NewRows {
 public:
  NewRows(Workspace& workspace, const Table& table);
  /// Whole records of a table that has no text key or id.
  NewRows(const Table& table, Spool records) : table_(&table), rows_(std::move(records)) {}

  /// Adds the row that was encoded last.
  void add(const RowEncoder& encoder) {
    texts_.empty() ? rows_.append(encoder.record()) : add_with_tickets(encoder);
  }
  [[nodiscard]] RowCount size() const { return rows_.size(); }
  [[nodiscard]] bool empty() const { return rows_.empty(); }

  /// Adds the new texts to the dictionaries, finishes the writer's step, and gives the records in the order
  /// in which they came. None is left here.
  [[nodiscard]] Spool take(PageWriter& writer, std::vector<Dictionary>& dictionaries);

 private:
  /// Its ticket is its position.
  struct Remembered {
    std::uint32_t hash;
    std::uint32_t start;
    std::uint16_t size;
    std::uint16_t dictionary;
  };

  void add_with_tickets(const RowEncoder& encoder);
  [[nodiscard]] Word ticket_for(unsigned dictionary, std::string_view text);
  void grow();

  const Table* table_;
  Spool rows_;
  std::vector<Spool> texts_;  ///< For each dictionary: tickets, with their texts.
  std::vector<Remembered> remembered_;
  std::string remembered_text_;
  std::vector<std::uint32_t> slots_;  ///< One more than a position in `remembered_`, or 0.
  Word single_tickets_ = 0;
  std::vector<Word> record_;
};

}  // namespace rangefold
