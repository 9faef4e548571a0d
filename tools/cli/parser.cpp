#include "cli/parser.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <utility>

#include "rangefold/text.hpp"

namespace rangefold::cli {
namespace {

void declare(CLI::App& app, const Flag& flag) {
  std::string names(flag.name);
  if (!flag.short_name.empty()) names += "," + std::string(flag.short_name);
  if (flag.value.empty()) {
    app.add_flag(names)->disable_flag_override();
  } else {
    app.add_option(names)->expected(1)->take_all();
  }
}

Error missing_value(std::string_view flag_name) {
  return usage_error(std::string(flag_name) + " needs a value");
}

/// Not `-`, a negative number, or a condition on a key whose name starts with a dash.
bool looks_like_flag(std::string_view word) {
  if (word.starts_with("--")) return true;
  if (word.size() < 2 || word.front() != '-') return false;
  const bool is_number = word[1] == '.' || (word[1] >= '0' && word[1] <= '9');
  return !is_number && word.find_first_of("=<>") == std::string_view::npos;
}

/// CLI11's own positionals would split a file named `[a,b]`, so operands are what it leaves over.
std::vector<std::string> operands_among(const std::vector<std::string>& leftovers,
                                        const std::vector<std::string_view>& flag_names) {
  std::vector<std::string> operands;
  bool flags_have_ended = false;
  for (const std::string& word : leftovers) {
    if (flags_have_ended || !looks_like_flag(word)) {
      operands.push_back(word);
    } else if (word == "--") {
      flags_have_ended = true;
    } else {
      throw usage_error(unknown_name_message("flag", word.substr(0, word.find('=')), flag_names));
    }
  }
  return operands;
}

void check_operands(const Command& command, const std::vector<std::string>& operands) {
  const std::vector<std::string_view>& expected = command.operands;
  if (operands.size() < expected.size() && !expected[operands.size()].starts_with('[')) {
    const std::string_view missing = expected[operands.size()];
    throw usage_error(std::string(missing.substr(0, missing.find('.'))) + " is required");
  }
  if (operands.size() > expected.size() && expected.back().find("...") == std::string_view::npos) {
    throw usage_error("unexpected argument " + excerpt(operands[expected.size()]));
  }
}

}  // namespace

Arguments parse_arguments(const Command& command, std::span<const std::string> words) {
  CLI::App app;
  app.allow_extras()->set_help_flag();
  declare(app, help_flag);
  std::vector<std::string_view> flag_names{help_flag.name};
  for (const FlagGroup& group : command.flags) {
    for (const Flag& flag : group.flags) {
      declare(app, flag);
      flag_names.push_back(flag.name);
    }
  }
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::ParseError& error) {
    const CLI::Option* last = app.get_option_no_throw(words.back());
    if (last != nullptr && last->get_expected_min() > 0) throw missing_value(words.back());
    throw usage_error(error.what());
  }

  Arguments::Values values;
  for (const std::string_view name : flag_names) {
    const std::vector<std::string>& given = app.get_option(std::string(name))->results();
    if (!given.empty()) values[name] = given;
  }
  if (values.contains(help_flag.name)) return {{}, std::move(values)};

  for (const auto& [name, given] : values) {
    if (std::ranges::find_first_of(given, flag_names) != given.end()) throw missing_value(name);
  }
  std::vector<std::string> operands = operands_among(app.remaining(), flag_names);
  check_operands(command, operands);
  return {std::move(operands), std::move(values)};
}

}  // namespace rangefold::cli
