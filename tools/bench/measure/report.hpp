#pragma once

/// The form of the report. python/report.py is its twin.

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bench {

/// With commas between the thousands.
std::string show_count(double count);
/// To three significant digits.
std::string show_number(double number);
std::string show_ratio(double ratio);
std::string show_seconds(double seconds);
std::string show_bytes(double bytes);

/// One line of figures, each after the heading of its column.
using Line = std::vector<std::pair<std::string, std::string>>;

/// Results go to standard output as Markdown, and progress to standard error.
void print_paragraph(std::string_view paragraph);
/// All the lines have the same headings.
void print_lines(const std::vector<Line>& lines);
void print_progress(std::string_view news);

}  // namespace bench
