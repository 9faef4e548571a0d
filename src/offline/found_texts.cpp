#include "offline/found_texts.hpp"

#include "table/payload.hpp"
#include "table/row_codec.hpp"

namespace rangefold {

FoundTexts::FoundTexts(Workspace& workspace, const Table& table) : table_(table) {
  while (found_.size() < table.coded_columns().size()) found_.emplace_back(workspace, RecordFormat{2, true});
}

void FoundTexts::add(const TextLeaf& leaf) {
  if (leaf.dictionary() >= found_.size()) return;
  const Word age = ~load<PageHeader>(leaf.bytes()).commit;
  for (unsigned entry = 0; entry < leaf.size(); ++entry)
    found_[leaf.dictionary()].append(std::array{leaf.code(entry), age}.data(), leaf.text(entry));
}

Spool FoundTexts::settled(unsigned dictionary) {
  Spool& found = found_[dictionary];
  Spool texts = found.empty_like(coded_text_format);
  // The newest copy counts. A transaction that was rolled back may have left one as new that says otherwise,
  // and it is better to lose a row than to give it the wrong text.
  std::array<Word, 2> newest{};
  std::string text;
  const auto keep = [&] {
    if (!text.empty()) texts.append(newest.data(), text);
  };
  visit_sorted(found, {0, 1}, [&](const Word* record) {
    if (record[0] != newest[0]) {
      keep();
      newest = {record[0], record[1]};
      text = found.format().string_of(record);
    } else if (record[1] == newest[1] && found.format().string_of(record) != text) {
      text.clear();
    }
  });
  keep();
  found.clear();
  if (!table_.coded_columns()[dictionary].is_id) return texts;

  // An id that was swept away and came again has two codes, and the row with the earlier one was deleted.
  Spool latest = texts.empty_like(coded_text_format);
  text.clear();
  Word code = 0;
  visit_sorted_by_payload(texts, [&](const Word* record) {
    if (const std::string_view next = coded_text_format.string_of(record); next != text) {
      if (!text.empty()) latest.append(&code, text);
      text = next;
      code = 0;
    }
    code = std::max(code, *record);
  });
  if (!text.empty()) latest.append(&code, text);
  return sorted(latest, {0, 0});
}

Spool FoundTexts::spell(Spool rows) {
  // Each text goes before those that the record has, so the last comes first.
  for (unsigned dictionary = found_.size(); dictionary-- > 0;) {
    const Spool texts = settled(dictionary);
    Spool::Reader next(texts);
    const unsigned word = table_.coded_columns()[dictionary].word;
    Spool longer = rows.empty_like(spelled_format(table_));
    std::vector<std::byte> payload;
    visit_sorted(rows, {word, table_.shape().id_word()}, [&](const Word* row) {
      while (next.front() != nullptr && *next.front() < row[word]) next.pop();
      const bool is_found = next.front() != nullptr && *next.front() == row[word];
      if (!is_found && row[word] != missing_value) return;
      payload.clear();
      put_field(payload, is_found ? PayloadField(coded_text_format.payload_of(next.front())) : std::nullopt);
      payload.insert(payload.end(), rows.format().payload_of(row).begin(),
                     rows.format().payload_of(row).end());
      longer.append(row, payload);
    });
    rows = std::move(longer);
  }
  return rows;
}

}  // namespace rangefold
