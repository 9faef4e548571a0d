#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bench {

/// With commas between the thousands.
std::string show_count(double count);
/// To three significant digits.
std::string show_number(double number);
std::string show_seconds(double seconds);
std::string show_bytes(double bytes);

using Cells = std::vector<std::string>;

/// Results go to standard output, and progress to standard error.
void print_paragraph(std::string_view text);
void print_table(const Cells& headings, const std::vector<Cells>& rows);
void print_progress(std::string_view text);

}  // namespace bench
