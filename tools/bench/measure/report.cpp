#include "measure/report.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdio>

namespace bench {

std::string show_count(double count) {
  std::string digits = fmt::format("{:.0f}", count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string show_number(double number) {
  if (number <= 0 || !std::isfinite(number)) return fmt::format("{}", number);
  const int decimals = 2 - static_cast<int>(std::floor(std::log10(number)));
  if (decimals > 0) return fmt::format("{:.{}f}", number, decimals);
  const double unit = std::pow(10, -decimals);
  return show_count(std::round(number / unit) * unit);
}

std::string show_ratio(double ratio) {
  return show_number(ratio) + "×";
}

std::string show_seconds(double seconds) {
  if (seconds < 1e-3) return show_number(seconds * 1e6) + " µs";
  if (seconds < 1) return show_number(seconds * 1e3) + " ms";
  return show_number(seconds) + " s";
}

std::string show_bytes(double bytes) {
  return bytes < 0x1p30 ? show_number(bytes / 0x1p20) + " MiB" : show_number(bytes / 0x1p30) + " GiB";
}

void print_paragraph(std::string_view paragraph) {
  fmt::print("{}\n\n", paragraph);
  std::fflush(stdout);
}

void print_lines(const std::vector<Line>& lines) {
  std::string markdown = "|";
  for (const auto& [heading, figure] : lines.front()) markdown += " " + heading + " |";
  markdown += "\n|";
  for (std::size_t column = 0; column < lines.front().size(); ++column) markdown += "---|";
  for (const Line& line : lines) {
    markdown += "\n|";
    for (const auto& [heading, figure] : line) markdown += " " + figure + " |";
  }
  print_paragraph(markdown);
}

void print_progress(std::string_view news) {
  fmt::print(stderr, "[{}]\n", news);
}

}  // namespace bench
