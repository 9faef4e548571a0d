#include "index/text_ids.hpp"

#include <fmt/format.h>

namespace rangefold {

void require_number_ids(const Table& table) {
  if (table.id_dictionary())
    throw Error(ErrorCode::invalid_argument, "the index's ids are text, and not numbers");
}

std::optional<RowId> id_of_text(const Pages& pages, const Table& table, const Manifest& manifest,
                                std::string_view text) {
  const std::optional<unsigned> dictionary = table.id_dictionary();
  if (!dictionary) throw Error(ErrorCode::invalid_argument, "the index's ids are numbers, and not text");
  const std::optional<Word> code = TextTree(pages, manifest.dictionaries[*dictionary].by_text).code_of(text);
  return code ? std::optional(decode_integer(*code)) : std::nullopt;
}

Error duplicate_id(const Pages& pages, const Table& table, const Manifest& manifest, RowId id,
                   std::string_view before, std::string_view after) {
  const std::optional<unsigned> dictionary = table.id_dictionary();
  if (!dictionary) return {ErrorCode::duplicate_id, fmt::format("{}{}{}", before, id, after), id};
  const std::string_view text = Texts(pages, manifest.dictionaries).of(*dictionary, encode_integer(id));
  return Error::about_text_id(ErrorCode::duplicate_id, fmt::format("{}{}{}", before, excerpt(text), after),
                              text);
}

}  // namespace rangefold
