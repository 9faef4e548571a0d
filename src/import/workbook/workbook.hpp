#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <vector>

#include "import/archive/zip.hpp"
#include "import/batch.hpp"
#include "import/workbook/cell_format.hpp"

namespace rangefold::import {

/// What the sheets of an .xlsx file share.
struct Workbook {
  struct Sheet {
    std::string name;
    bool is_hidden = false;
    Slice xml;
  };

  /// Reads all the parts but the sheets. The shared texts may take `max_text_bytes`.
  Workbook(std::span<const Member> parts, std::size_t max_text_bytes);

  /// Those with cells, in the order of their tabs.
  std::vector<Sheet> sheets;
  bool counts_from_1904 = false;
  /// One for each style.
  std::vector<CellFormat> formats;
  std::deque<std::string_view> shared_texts;
  TextArena texts;

  [[nodiscard]] std::size_t held_bytes() const {
    return texts.size_bytes() + shared_texts.size() * sizeof(std::string_view);
  }
};

/// Gathers a cell's text from its styled parts, without the guides to its pronunciation.
class RichText {
 public:
  void begin(std::string_view element);
  void end(std::string_view element);
  void add(std::string_view piece);
  /// Valid until the next begin().
  [[nodiscard]] const std::string& finish();

 private:
  std::string text_;
  std::string finished_;
  bool is_in_text_ = false;
  bool is_in_guide_ = false;
};

}  // namespace rangefold::import
