#include "option_list.hpp"

#include <algorithm>
#include <charconv>

#include "arguments.hpp"
#include "rangefold/text.hpp"

namespace rangefold::c_api {

OptionList::OptionList(const char* const* options) {
  if (options == nullptr) return;
  for (const char* given : list_of(options, "options")) {
    // A path may be any bytes.
    const std::string_view option =
        std::string_view(given).starts_with("temp=") ? given : text_of(given, "options");
    const std::size_t sign = option.find('=');
    if (sign == std::string_view::npos || sign + 1 == option.size())
      refuse("the option " + excerpt(option) + " has no value; write it like limit=10 or force=true");
    given_.emplace_back(option.substr(0, sign), option.substr(sign + 1));
  }
}

std::vector<std::string> OptionList::all(std::string_view name) {
  known_.push_back(name);
  std::vector<std::string> values;
  for (const auto& [own, value] : given_) {
    if (own == name) values.emplace_back(value);
  }
  return values;
}

std::optional<std::string> OptionList::text(std::string_view name) {
  const std::vector<std::string> values = all(name);
  if (values.size() > 1) refuse("the option " + excerpt(name) + " is given twice");
  return values.empty() ? std::nullopt : std::optional(values.front());
}

std::optional<bool> OptionList::truth(std::string_view name) {
  const std::optional<std::string> value = text(name);
  if (!value) return {};
  if (value != "true" && value != "false")
    refuse("the option " + excerpt(name) + " is true or false, and not " + excerpt(*value));
  return value == "true";
}

std::optional<std::uint64_t> OptionList::number(std::string_view name, std::uint64_t most) {
  const std::optional<std::string> value = text(name);
  if (!value) return {};
  std::uint64_t number = 0;
  const char* const end = value->data() + value->size();
  const auto [stop, fault] = std::from_chars(value->data(), end, number);
  if (fault != std::errc() || stop != end || number > most) {
    refuse("the option " + excerpt(name) + " is a whole number from 0" +
           (most == UINT64_MAX ? "" : " to " + std::to_string(most)) + ", and not " + excerpt(*value));
  }
  return number;
}

void OptionList::refuse_unknown() const {
  for (const auto& [name, value] : given_) {
    if (std::ranges::find(known_, name) == known_.end()) refuse(unknown_name_message("option", name, known_));
  }
}

}  // namespace rangefold::c_api
