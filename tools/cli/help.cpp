#include "cli/help.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/output/wording.hpp"

namespace rangefold::cli {
namespace {

constexpr std::size_t help_columns = 80;
constexpr std::size_t flag_columns = 24;

constexpr std::string_view conditions_help = R"(
Conditions (all must hold; quote those with <, > or ! for the shell):
  k=a..b   k=a..   k=..b   k=a   'k>a'   'k>=a'   'k<b'   'k<=b'
  k=a,b,c..d   any of these      k=null      the key is missing
  'k!=a,b'     none of these     k^=ab,cd    text that starts so
  Ranges include both ends. A bare date or month is all of it, in UTC or --zone.
  Text with a comma, a quote or .. goes in double quotes: 'city="St. Louis, MO"'
)";

/// `text` after `lead`, broken between words, with every line indented to the end of `lead`.
std::string wrapped(const std::string& lead, std::string_view text) {
  std::string lines;
  std::string line = lead;
  for (const std::string& word : split(text, ' ')) {
    if (line.size() > lead.size() && line.size() + 1 + word.size() >= help_columns) {
      lines += line + '\n';
      line.assign(lead.size(), ' ');
    }
    line += line.size() > lead.size() ? ' ' + word : word;
  }
  return lines + line + '\n';
}

std::string flag_help(const Flag& flag) {
  const std::string short_name = flag.short_name.empty() ? "" : fmt::format("{}, ", flag.short_name);
  const std::string spelling = fmt::format("  {}{} {}", short_name, flag.name, flag.value);
  return wrapped(fmt::format("{:<{}} ", spelling, flag_columns), flag.help);
}

}  // namespace

std::string overview_help(const std::vector<CommandFamily>& families) {
  std::string help = "Exact box counts, sums and listings over tables larger than RAM.\n\n";
  help +=
      "Usage: rangefold COMMAND [ARGUMENT...]\n       rangefold COMMAND --help\n       rangefold --version\n";
  for (const CommandFamily& family : families) {
    help += fmt::format("\n{}:\n", family.title);
    for (const Command& command : family.commands) {
      help += wrapped(fmt::format("  {:<10}", command.name), command.summary);
    }
  }
  return help + R"(
Examples:
  rangefold build cities.rf cities.csv --keys lat,lon --values population
  rangefold count cities.rf lat=37..41 lon=-109..-102
  rangefold group cities.rf --by lat:10

Exit status: 0 done, 1 bad input or I/O failure, 2 bad usage, 3 damaged index.
)";
}

std::string command_help(const Command& command) {
  std::string usage = fmt::format("{}", fmt::join(command.operands, " "));
  if (!command.usual_flags.empty()) usage += fmt::format(" {}", command.usual_flags);
  std::string help = wrapped(fmt::format("Usage: rangefold {} ", command.name), usage);
  help += '\n' + wrapped("", command.description);
  if (std::ranges::count(command.operands, "[CONDITION...]") > 0) help += conditions_help;

  for (const FlagGroup& group : command.flags) {
    help += fmt::format("\n{}:\n", group.title);
    for (const Flag& flag : group.flags) help += flag_help(flag);
  }
  help += command.examples.size() == 1 ? "\nExample:\n" : "\nExamples:\n";
  for (const std::string_view example : command.examples) {
    help += fmt::format("  rangefold {} {}\n", command.name, example);
  }
  return help;
}

}  // namespace rangefold::cli
