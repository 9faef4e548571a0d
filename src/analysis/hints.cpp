#include <fmt/format.h>

#include <bitset>
#include <unordered_map>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "index/planner.hpp"
#include "table/list.hpp"

namespace rangefold {

namespace {

constexpr std::size_t most_hints = 5;
/// Whether some row still has a known text takes a count, so only the first are asked about.
constexpr std::size_t most_counted_texts = 8;

void add_hints(const Forest& forest, Planner& planner, const detail::List& list,
               std::vector<std::string>& hints) {
  const Table& table = forest.table();
  const std::string& name = table.schema().columns()[table.schema().keys()[list.key]].name;
  const Dictionary& dictionary = forest.dictionaries()[*table.key_dictionary(list.key)];
  const TextTree tree(forest.pages, dictionary.by_text);
  const auto has_rows = [&](std::string_view text) {
    return dictionary.most_unused == 0 ||
           planner.count(forest.region(Box(table.shared_schema()).equal(name, text))) > 0;
  };

  std::unordered_map<std::string, std::string_view> unknown;
  std::bitset<256> first_bytes;
  for (const std::string& text : list.equalities) {
    const bool is_counted =
        &text < list.equalities.data() + std::min(most_counted_texts, list.equalities.size());
    if (tree.code_of(text) && (!is_counted || has_rows(text))) continue;
    first_bytes.set(
        static_cast<unsigned char>(unknown.emplace(cells::fold_name(text), text).first->first[0]));
  }
  if (unknown.empty()) return;
  tree.for_each([&](CodedText entry) {
    if (unknown.empty() || hints.size() == most_hints) return;
    // Folding is slow, and most texts show by their first letter that they are not meant.
    const std::string_view text = entry.text;
    const bool starts_plainly =
        text[0] > ' ' && cells::is_ascii(text[0]) && (text.size() == 1 || cells::is_ascii(text[1]));
    if (starts_plainly && !first_bytes[static_cast<unsigned char>(cells::to_lower(text[0]))]) return;
    const auto asked = unknown.find(cells::fold_name(text));
    if (asked == unknown.end() || !has_rows(text)) return;
    hints.push_back(fmt::format("no row has {} as its {}, but some have {}", excerpt(asked->second),
                                printable(name), excerpt(text)));
    unknown.erase(asked);
  });
}

}  // namespace

std::vector<std::string> Snapshot::hints(const Box& box) const {
  return with_planner(state_, {}, [&](const Forest& forest, Planner& planner) {
    require_same_schema(forest.table(), box);
    std::vector<std::string> hints;
    for (const auto& list : detail::lists_of(box)) {
      if (!list->equalities.empty()) add_hints(forest, planner, *list, hints);
    }
    return hints;
  });
}

}  // namespace rangefold
