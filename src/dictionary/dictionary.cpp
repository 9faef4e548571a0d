#include "dictionary/dictionary.hpp"

#include "pages/fingerprint.hpp"
#include "sort/sorter.hpp"
#include "storage/failure.hpp"

namespace rangefold {

void Dictionary::add(PageWriter& writer, unsigned number, NodeSize node_size, const Spool& texts,
                     const std::function<void(Word, Word)>& coded) {
  const TextTree known(writer.pages(), by_text);
  Spool fresh = texts.empty_like(coded_text_format);
  std::string last;
  Word code = 0;
  RowCount seen = 0;
  visit_sorted_by_payload(texts, [&](const Word* record) {
    if (const std::string_view text = coded_text_format.string_of(record); text != last) {
      last = text;
      code = known.code_of(text).value_or(next_code);
      if (code == next_code) {
        fresh.append(&code, text);
        ++next_code;
      }
    }
    coded(*record, code);
    if (++seen % 4096 == 0) writer.workspace().advance(4096);
  });
  size += fresh.size();
  by_code = update_text_tree(writer, by_code, TextOrder::by_code, number, node_size, Change::insert, fresh);
  by_text = update_text_tree(writer, by_text, TextOrder::by_text, number, node_size, Change::insert, fresh);
}

void Dictionary::remove(PageWriter& writer, unsigned number, NodeSize node_size, const Spool& texts) {
  size -= texts.size();
  by_code = update_text_tree(writer, by_code, TextOrder::by_code, number, node_size, Change::erase, texts);
  Spool in_order = texts.empty_like(coded_text_format);
  visit_sorted_by_payload(texts, [&](const Word* record) { in_order.append(record); });
  by_text = update_text_tree(writer, by_text, TextOrder::by_text, number, node_size, Change::erase, in_order);
}

void Dictionary::visit_pages(const Pages& pages, const PageVisitor& visit) const {
  for (const PageRef root : {by_code, by_text}) TextTree(pages, root).visit_pages(visit);
}

void Dictionary::check(const Pages& pages, unsigned number) const {
  bool has_own_codes = true;
  const auto fingerprint_of = [&](PageRef root, TextOrder order) {
    Fingerprint all;
    TextTree(pages, root).check(order, number, [&](CodedText entry) {
      has_own_codes &= entry.code >= first_code && entry.code < next_code;
      all.add(std::array{entry.code, storage::checksum(std::as_bytes(std::span(entry.text)))});
    });
    return all;
  };
  const Fingerprint coded = fingerprint_of(by_code, TextOrder::by_code);
  if (coded != fingerprint_of(by_text, TextOrder::by_text) || coded.rows != size || !has_own_codes)
    storage::throw_damaged("a dictionary of the index",
                           "its two trees and the catalog disagree about its texts");
}

Texts::Texts(const Pages& pages, std::span<const Dictionary> dictionaries) {
  trees_.reserve(dictionaries.size());
  for (const Dictionary& dictionary : dictionaries) trees_.emplace_back(pages, dictionary.by_code);
}

std::string_view Texts::of(unsigned dictionary, Word code) {
  if (code == missing_value) return "";
  if (const std::optional<std::string_view> text = trees_[dictionary].text_of(code)) return *text;
  storage::throw_damaged("a dictionary of the index", "it lacks the text of a row");
}

}  // namespace rangefold
