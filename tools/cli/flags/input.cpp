#include "cli/flags/input.hpp"

#include <algorithm>

#include "cli/output/wording.hpp"
#include "rangefold/import.hpp"

#include <fmt/format.h>

namespace rangefold::cli {
namespace {

constexpr Flag keys_flag{
    "--keys", "COLUMNS",
    "The columns that conditions test: 1 to 20 of [NAME=]COLUMN[:TYPE], with commas between. "
    "COLUMN is a header name or a number from 1; TYPE is int, float, time, text, or unix, unix_ms or unix_us "
    "for "
    "numbers that count from 1970"};
constexpr Flag values_flag{"--values", "COLUMNS",
                           "The columns to count, sum and rank: up to 16, written likewise"};
constexpr Flag id_flag{"--id", "COLUMN",
                       "A column of unique integers or texts (default: number the rows from 1)"};
constexpr Flag boxes_flag{
    "--boxes", "SIDES", "Store intervals or rectangles: 1 to 10 of NAME=COLUMN..COLUMN, with commas between"};
constexpr Flag wrap_flag{"--wrap", "NAME[=A..B]", "Make a key or a side circular (default: -180..180)"};

constexpr Flag keep_missing_flag{"--keep-missing", "",
                                 "Keep rows whose number or time key is blank, now and in later inserts"};

constexpr Flag encoding_flag{"--encoding", "NAME", "Such as utf-8, utf-16 or shift_jis"};
constexpr Flag separator_flag{"--separator", "MARK",
                              "One character, or comma, semicolon, tab, pipe or space"};
constexpr Flag decimal_flag{"--decimal", "MARK", "point or comma"};
constexpr Flag header_flag{"--header", "", "The first row names the columns"};
constexpr Flag no_header_flag{"--no-header", "", "The first row is data"};
constexpr Flag date_order_flag{"--date-order", "ORDER", "dmy, mdy or ymd"};
constexpr Flag missing_flag{"--missing", "TEXT",
                            "One more spelling of a missing cell, such as -9999; may be repeated"};
constexpr Flag input_zone_flag{"--zone", "NAME",
                               "The zone of times that name none, such as Europe/Berlin (default: UTC)"};
constexpr Flag skip_lines_flag{"--skip-lines", "N", "Drop the first N lines of each file"};
constexpr Flag sheet_flag{"--sheet", "NAME",
                          "The sheet of a workbook (default: the first that holds a table)"};
constexpr Flag strict_flag{"--strict", "", "Refuse a row whose key is blank, instead of skipping it"};
constexpr Flag skip_bad_flag{"--skip-bad", "", "Skip a row that cannot be read, instead of refusing it"};
constexpr Flag drop_extra_flag{"--drop-extra", "",
                               "Drop cells beyond the header, and columns that the index lacks"};

}  // namespace

FlagGroup role_flags() {
  return {"Columns", {keys_flag, values_flag, id_flag, boxes_flag, wrap_flag, keep_missing_flag}};
}

Roles roles_from(const Arguments& arguments) {
  return {.keys = arguments.all(keys_flag),
          .values = arguments.all(values_flag),
          .id = arguments.text(id_flag).value_or(""),
          .boxes = arguments.all(boxes_flag),
          .wrap = arguments.all(wrap_flag),
          .keep_missing = arguments.has(keep_missing_flag)};
}

std::string spell_as_flags(const Roles& roles) {
  std::string flags = fmt::format("{} {}", keys_flag.name, shell_word(joined(roles.keys, ",")));
  if (!roles.values.empty())
    flags += fmt::format(" {} {}", values_flag.name, shell_word(joined(roles.values, ",")));
  if (!roles.id.empty()) flags += fmt::format(" {} {}", id_flag.name, shell_word(roles.id));
  return roles.keep_missing ? fmt::format("{} {}", flags, keep_missing_flag.name) : flags;
}

FlagGroup input_flags() {
  return {"Input (the dialect is detected unless given)",
          {encoding_flag, separator_flag, decimal_flag, header_flag, no_header_flag, date_order_flag,
           missing_flag, input_zone_flag, skip_lines_flag, sheet_flag, strict_flag, skip_bad_flag,
           drop_extra_flag}};
}

FlagGroup stored_input_flags() {
  constexpr Flag delete_bad_flag{
      skip_bad_flag.name, "", "Delete a row that cannot be read or has a blank key, instead of refusing it"};
  return {"Text that gets a role (read as the build would have, unless given)",
          {decimal_flag, date_order_flag, missing_flag, input_zone_flag, strict_flag, delete_bad_flag}};
}

InputOptions input_from(const Arguments& arguments) {
  arguments.refuse_both(header_flag, no_header_flag);
  InputOptions input;
  input.encoding = arguments.text(encoding_flag).value_or("");
  if (const auto name = arguments.text(separator_flag)) input.separator = separator_named(*name);
  if (const auto name = arguments.text(decimal_flag)) input.decimal = decimal_named(*name);
  if (const auto name = arguments.text(date_order_flag)) input.date_order = date_order_named(*name);
  if (arguments.has(header_flag)) input.header = true;
  if (arguments.has(no_header_flag)) input.header = false;
  input.strict = arguments.has(strict_flag);
  input.skip_bad = arguments.has(skip_bad_flag);
  input.drop_extra = arguments.has(drop_extra_flag);
  input.skip_lines = arguments.number(skip_lines_flag, 0).value_or(0);
  input.missing = arguments.all(missing_flag);
  input.zone = arguments.text(input_zone_flag).value_or("");
  input.sheet = arguments.text(sheet_flag).value_or("");
  return input;
}

std::vector<std::filesystem::path> files_from(const Arguments& arguments, std::size_t first_operand) {
  const std::span<const std::string> names = arguments.operands_from(first_operand);
  return {names.begin(), names.end()};
}

void warn_of_skipped_input(Console& console, const ImportReport& report) {
  for (const Warning& warning : report.warning_messages) console.warn(console.spelled(warning.message));
}

std::string rows_read(const ImportReport& report) {
  const std::string kept = counted(report.rows_kept, "row");
  return report.rows_skipped == 0 ? kept : kept + " (" + grouped(report.rows_skipped) + " skipped)";
}

void tell_guesses(Console& console, const ImportReport& report) {
  if (report.chosen_roles) console.tell("Chosen: " + spell_as_flags(*report.chosen_roles));
  if (!report.guesses.empty()) console.tell("Detected: " + joined(report.guesses, "; "));
}

}  // namespace rangefold::cli
