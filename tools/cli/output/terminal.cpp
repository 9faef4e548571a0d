#include "cli/output/terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>
#include <string_view>

namespace rangefold::cli {
namespace {

std::string_view environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace

std::optional<Terminal> terminal_at(int descriptor) {
  if (isatty(descriptor) == 0) return std::nullopt;

  Terminal terminal;
  winsize size{};
  if (ioctl(descriptor, TIOCGWINSZ, &size) == 0) {
    terminal.columns = size.ws_col;
    terminal.lines = size.ws_row;
  }
  terminal.redraws = environment("TERM") != "dumb";
  if (terminal.redraws && environment("NO_COLOR").empty()) {
    const std::string_view depth = environment("COLORTERM");
    terminal.colours = depth == "truecolor" || depth == "24bit" ? Colours::direct : Colours::palette;
  }
  return terminal;
}

}  // namespace rangefold::cli
