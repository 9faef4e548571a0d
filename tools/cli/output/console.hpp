#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "cli/output/output.hpp"
#include "rangefold/message.hpp"
#include "rangefold/options.hpp"

namespace rangefold::cli {

/// Standard output for results; standard error for messages and, on a terminal, a progress bar.
/// A message that cannot be written is dropped: there is nowhere left to say so.
class Console {
 public:
  Console();

  /// Takes the progress bar off the screen, which results may share with it.
  [[nodiscard]] Output& results();

  /// Prints a message with its control characters escaped.
  void tell(std::string_view message);
  void warn(std::string_view message);
  /// The library's message, with each option as the flag or the command that a user would type.
  [[nodiscard]] std::string spelled(const Message& message) const;
  /// The index that such a command names.
  void set_index(std::string path) { index_ = std::move(path); }
  /// Prints the results that came before a failure, if it can, and then the failure.
  void report_failure(std::string_view message);
  void show(const Progress& progress);

 private:
  using Clock = std::chrono::steady_clock;

  void erase_bar();
  void send(std::string_view text);

  std::string index_ = "INDEX";
  Output results_;
  Output messages_;
  Clock::time_point next_bar_;
  bool bar_is_drawn_ = false;
  bool said_waiting_ = false;
};

}  // namespace rangefold::cli
