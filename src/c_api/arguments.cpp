#include "arguments.hpp"

#include <algorithm>
#include <charconv>

#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold::c_api {

void refuse(const std::string& message) {
  throw Error(ErrorCode::invalid_argument, message);
}

std::span<const char* const> list_of(const char* const* first, std::string_view name) {
  const char* const* end = &required(first, name);
  while (*end != nullptr) ++end;
  return {first, end};
}

std::string_view text_of(const char* text, std::string_view name) {
  const std::string_view whole = &required(text, name);
  for (std::string_view rest = whole; !rest.empty();) {
    const std::size_t size =
        static_cast<unsigned char>(rest[0]) < 0x80 ? 1 : first_character(rest).size_bytes;
    if (size == 0) refuse("`" + std::string(name) + "` is not UTF-8: " + excerpt(whole));
    rest.remove_prefix(size);
  }
  return whole;
}

std::filesystem::path path_of(const char* path, std::string_view name) {
  if (required(path, name) == '\0') refuse("`" + std::string(name) + "` is empty");
  return path;
}

RowId integer_id_of(std::string_view digits) {
  RowId id = 0;
  const auto [end, fault] = std::from_chars(digits.begin(), digits.end(), id);
  if (fault != std::errc() || end != digits.end())
    refuse(excerpt(digits) + " is not an id: those of this index are 64-bit integers");
  return id;
}

std::vector<std::string> items_of(std::string_view text) {
  std::vector<std::string> items;
  for (std::size_t start = 0, end = 0; end < text.size() || items.empty(); start = end + 1) {
    end = std::min(text.find(',', start), text.size());
    std::string& item = items.emplace_back(text.substr(start, end - start));
    item.erase(item.find_last_not_of(' ') + 1).erase(0, item.find_first_not_of(' '));
  }
  return items;
}

std::vector<std::string> names_of(std::span<const std::string> texts, const Schema& schema) {
  std::vector<std::string> names;
  for (const std::string& text : texts) {
    const std::size_t step = text.rfind(':');
    const bool has_step = step != std::string::npos && text.find(',', step) == std::string::npos;
    if (schema.find_column(text) || (has_step && schema.find_column(text.substr(0, step)))) {
      names.push_back(text);
    } else {
      std::ranges::move(items_of(text), std::back_inserter(names));
    }
  }
  return names;
}

}  // namespace rangefold::c_api
