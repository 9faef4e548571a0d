#include "cli/command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "cli/output/wording.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli {

std::uint64_t parse_whole_number(std::string_view text, std::string_view what, std::uint64_t least,
                                 std::uint64_t most) {
  std::uint64_t number = 0;
  const auto [stop, failure] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool is_whole = failure == std::errc() && stop == text.data() + text.size();
  if (is_whole && number >= least && number <= most) return number;

  const bool is_bounded = most != std::numeric_limits<std::uint64_t>::max();
  throw usage_error(fmt::format("{} must be a whole number from {} {}, not {}", what, least,
                                is_bounded ? fmt::format("to {}", most) : "up", excerpt(text)));
}

double parse_real_number(std::string_view text, std::string_view what) {
  try {
    return parse_bound(text, Type::floating).exact().nearest();
  } catch (const Error&) {
    throw usage_error(fmt::format("{} must be a number, not {}", what, excerpt(text)));
  }
}

std::size_t choose(std::string_view what, std::string_view word,
                   const std::vector<std::string_view>& choices) {
  const auto found = std::ranges::find(choices, word);
  if (found == choices.end()) throw usage_error(unknown_name_message(what, word, choices));
  return static_cast<std::size_t>(found - choices.begin());
}

Arguments::Arguments(std::vector<std::string> operands, Values values)
    : operands_(std::move(operands)), values_(std::move(values)) {}

std::span<const std::string> Arguments::operands_from(std::size_t position) const {
  return std::span(operands_).subspan(position);
}

std::optional<std::string> Arguments::text(const Flag& flag) const {
  if (!has(flag)) return std::nullopt;
  return values_.at(flag.name).back();
}

std::optional<std::uint64_t> Arguments::number(const Flag& flag, std::uint64_t least,
                                               std::uint64_t most) const {
  if (!has(flag)) return std::nullopt;
  return parse_whole_number(*text(flag), flag.name, least, most);
}

std::vector<std::string> Arguments::all(const Flag& flag) const {
  return has(flag) ? values_.at(flag.name) : std::vector<std::string>();
}

std::vector<std::string> Arguments::items(const Flag& flag) const {
  return has(flag) ? split(joined(all(flag), ","), ',') : std::vector<std::string>();
}

std::optional<std::size_t> Arguments::choice(const Flag& flag,
                                             const std::vector<std::string_view>& choices) const {
  if (!has(flag)) return std::nullopt;
  return choose(flag.name.substr(2), *text(flag), choices);
}

void Arguments::require(const Flag& flag) const {
  if (!has(flag)) throw usage_error(fmt::format("{} {} is required", flag.name, flag.value));
}

void Arguments::refuse_both(const Flag& first, const Flag& second) const {
  if (has(first) && has(second)) {
    throw usage_error(fmt::format("{} and {} cannot be used together", first.name, second.name));
  }
}

}  // namespace rangefold::cli
