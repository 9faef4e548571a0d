#pragma once

#include <vector>

#include "dictionary/text_pages.hpp"
#include "table/table.hpp"

namespace rangefold {

/// The texts that a salvage has come across, in any order and any number of copies.
class FoundTexts {
 public:
  FoundTexts(Workspace& workspace, const Table& table);

  void add(const TextLeaf& leaf);
  /// The rows as spelled records, less those that have a text that was not found.
  [[nodiscard]] Spool spell(Spool rows);

 private:
  /// Records of a code and its text, one for each code and in their order.
  [[nodiscard]] Spool settled(unsigned dictionary);

  const Table& table_;
  std::vector<Spool> found_;  ///< For each dictionary: a code, its page's age, and its text.
};

}  // namespace rangefold
