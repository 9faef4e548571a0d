#include "pages/packed_page.hpp"

namespace rangefold {

void PackedPage::unpack(unsigned width, Word* into, std::size_t stride) const {
  for (unsigned index = 0; index < width; ++index) column(index).unpack(into + index, stride);
}

Selection PackedPage::select(const KeyBox& box, std::uint32_t cut) const {
  Selection selection(0, rows_);
  for (std::uint32_t keys = box.ranged() & cut; keys != 0 && !selection.empty(); keys &= keys - 1) {
    const unsigned key = std::countr_zero(keys);
    column(key).filter(box.low(key), box.high(key), selection);
  }
  for (std::uint32_t keys = box.listed() & cut; keys != 0 && !selection.empty(); keys &= keys - 1) {
    const unsigned key = std::countr_zero(keys);
    const KeyList& list = box.list(key);
    const PackedColumn words = column(key);
    words.filter(list.words, selection);
    if (!list.greatest_key) continue;
    const PackedColumn greatest = column(*list.greatest_key);
    selection.for_each([&](unsigned row) {
      if (words[row] == missing_number && (greatest[row] >> key & 1) != Word{list.wants_greatest})
        selection.remove(row);
    });
  }
  if (box.hidden() != nullptr && !selection.empty()) box.hidden()->remove_from(*this, selection);
  return selection;
}

}  // namespace rangefold
