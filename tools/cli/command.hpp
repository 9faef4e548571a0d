#pragma once

/// What a command takes, described once for the parser and the help text, and what it was given.

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cli/output/console.hpp"
#include "rangefold/error.hpp"

namespace rangefold::cli {

struct Flag {
  std::string_view name;
  /// What the help calls its value. Empty for a switch.
  std::string_view value;
  std::string_view help;
  std::string_view short_name = {};
};

inline constexpr Flag help_flag{"--help", "", "Print this help", "-h"};

struct FlagGroup {
  std::string_view title;
  std::vector<Flag> flags;
};

/// A mistake in the command line: exit status 2.
[[nodiscard]] inline Error usage_error(const std::string& message) {
  return {ErrorCode::invalid_argument, message};
}

/// `what` names the number in the message.
[[nodiscard]] std::uint64_t parse_whole_number(
    std::string_view text, std::string_view what, std::uint64_t least,
    std::uint64_t most = std::numeric_limits<std::uint64_t>::max());
[[nodiscard]] double parse_real_number(std::string_view text, std::string_view what);

class Arguments {
 public:
  using Values = std::map<std::string_view, std::vector<std::string>>;

  Arguments(std::vector<std::string> operands, Values values);

  /// The parser has checked that the command's required operands are there.
  [[nodiscard]] const std::string& operand(std::size_t position) const { return operands_.at(position); }
  [[nodiscard]] std::span<const std::string> operands_from(std::size_t position) const;

  [[nodiscard]] bool has(const Flag& flag) const { return values_.contains(flag.name); }
  /// Of a flag that was given twice, the last.
  [[nodiscard]] std::optional<std::string> text(const Flag& flag) const;
  [[nodiscard]] std::optional<std::uint64_t> number(
      const Flag& flag, std::uint64_t least,
      std::uint64_t most = std::numeric_limits<std::uint64_t>::max()) const;
  /// One for each time that the flag was given.
  [[nodiscard]] std::vector<std::string> all(const Flag& flag) const;
  /// Those, split at commas.
  [[nodiscard]] std::vector<std::string> items(const Flag& flag) const;
  /// The position of the flag's value among `choices`.
  [[nodiscard]] std::optional<std::size_t> choice(const Flag& flag,
                                                  const std::vector<std::string_view>& choices) const;

  void require(const Flag& flag) const;
  void refuse_both(const Flag& first, const Flag& second) const;

 private:
  std::vector<std::string> operands_;
  Values values_;
};

/// The position of `word` among `choices`, or a usage error that offers the nearest `what`.
[[nodiscard]] std::size_t choose(std::string_view what, std::string_view word,
                                 const std::vector<std::string_view>& choices);

struct Command {
  std::string_view name;
  std::string_view summary;
  /// As the usage line shows them: brackets if optional, dots if it repeats.
  std::vector<std::string_view> operands;
  /// The flags that the usage line shows after them.
  std::string_view usual_flags = {};
  std::string_view description;
  std::vector<FlagGroup> flags;
  /// Each is what follows "rangefold NAME". The tests run them all.
  std::vector<std::string_view> examples;
  void (*run)(const Arguments& arguments, Console& console);
};

}  // namespace rangefold::cli
