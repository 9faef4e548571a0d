#include "cli/output/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <string>

#include "cli/output/wording.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli {
namespace {

/// Work that is over sooner than this never shows a bar.
constexpr std::chrono::milliseconds first_bar_delay{250};
constexpr std::chrono::milliseconds bar_interval{100};
constexpr std::size_t bar_columns = 30;
constexpr std::string_view erase_line = "\r\x1b[K";

std::string progress_line(const Progress& progress) {
  if (progress.total == 0) {
    return fmt::format("{}... {}", progress.stage, progress.done == 0 ? "" : grouped(progress.done));
  }
  const double share =
      std::min(1.0, static_cast<double>(progress.done) / static_cast<double>(progress.total));
  const std::string filled(static_cast<std::size_t>(share * bar_columns), '#');
  return fmt::format("{:<9} {:3}% [{:.<{}}]", progress.stage, static_cast<int>(share * 100), filled,
                     bar_columns);
}

void flush_if_possible(Output& output) {
  try {
    output.flush();
  } catch (const std::exception&) {
    return;
  }
}

}  // namespace

Console::Console()
    : results_(STDOUT_FILENO, "standard output", terminal_at(STDOUT_FILENO)),
      messages_(STDERR_FILENO, "standard error", terminal_at(STDERR_FILENO)),
      next_bar_(Clock::now() + first_bar_delay) {}

Output& Console::results() {
  erase_bar();
  return results_;
}

void Console::tell(std::string_view message) {
  erase_bar();
  std::string text;
  for (const std::string& line : split(message, '\n')) text += printable(line) + '\n';
  send(text);
}

void Console::warn(std::string_view message) {
  tell(fmt::format("rangefold: warning: {}", message));
}

std::string Console::spelled(const Message& message) const {
  return message.spelled([&](const Cure& cure) {
    std::string flag = (cure.value == "false" ? "--no-" : "--") + cure.option;
    std::ranges::replace(flag, '_', '-');
    const bool has_value = !cure.value.empty() && cure.value != "true" && cure.value != "false";
    if (has_value) flag += ' ' + shell_word(cure.value);
    return cure.by_rebuilding ? fmt::format("`rangefold rebuild {} {}`", shell_word(index_), flag) : flag;
  });
}

void Console::report_failure(std::string_view message) {
  flush_if_possible(results());
  tell(fmt::format("rangefold: {}", message));
}

void Console::show(const Progress& progress) {
  if (progress.stage == waiting_stage) {
    if (!said_waiting_) tell(fmt::format("rangefold: {} to finish...", waiting_stage));
    said_waiting_ = true;
    return;
  }
  const std::optional<Terminal>& terminal = messages_.terminal();
  if (!terminal || !terminal->redraws || Clock::now() < next_bar_) return;

  // A line that reached the last column would wrap, and could no longer be erased.
  send(std::string(erase_line) + progress_line(progress).substr(0, terminal->usable_columns() - 1));
  bar_is_drawn_ = true;
  next_bar_ = Clock::now() + bar_interval;
}

void Console::erase_bar() {
  if (bar_is_drawn_) send(erase_line);
  bar_is_drawn_ = false;
}

void Console::send(std::string_view text) {
  messages_.buffer() += text;
  flush_if_possible(messages_);
}

}  // namespace rangefold::cli
