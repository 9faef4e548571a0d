#include "cli/output/aligned_writer.hpp"

#include <algorithm>
#include <array>

#include "cli/output/unicode.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli {
namespace {

constexpr std::size_t max_held_lines = 1000;
constexpr std::size_t max_held_bytes = std::size_t{1} << 20;
constexpr std::size_t gap_columns = 2;
constexpr std::int64_t full_bar_columns = 16;
/// One very long cell does not make every other row as long.
constexpr std::size_t max_padded_width = 80;
constexpr std::size_t min_text_limit = 12;
/// For rows that wrap however much is cut.
constexpr std::size_t wrapping_text_limit = 32;

}  // namespace

AlignedWriter::AlignedWriter(const std::vector<Column>& columns, Output& output,
                             std::optional<std::size_t> counts)
    : output_(&output), held_lines_(1), count_column_(counts) {
  for (const Column& column : columns) {
    fields_.push_back({.type = column.type, .width = 0});
    held_lines_.front().push_back(printable(column.name));
    if (count_column_ != fields_.size() - 1) continue;
    // Like a boolean, a bar is aligned to the left and never cut.
    fields_.push_back({.type = Type::boolean, .width = 0});
    held_lines_.front().emplace_back();
  }
  current_line_.resize(fields_.size());
}

void AlignedWriter::write(std::span<const Cell> row) {
  for (std::size_t column = 0; column < row.size(); ++column) {
    std::string& shown = current_line_[count_column_ && column > *count_column_ ? column + 1 : column];
    shown.clear();
    if (const auto* text = std::get_if<std::string_view>(&row[column])) {
      append_printable(shown, *text);
    } else {
      append_cell(shown, row[column]);
    }
  }
  if (count_column_) {
    const auto count = std::get<std::int64_t>(row[*count_column_]);
    held_lines_.empty() ? void(current_line_[*count_column_ + 1] = bar_for(count))
                        : held_counts_.push_back(count);
  }
  if (held_lines_.empty()) {
    print(current_line_);
    return;
  }
  held_lines_.push_back(current_line_);
  for (const std::string& shown : current_line_) held_bytes_ += sizeof(std::string) + shown.size();
  if (held_lines_.size() >= max_held_lines || held_bytes_ >= max_held_bytes) print_held_lines();
}

void AlignedWriter::finish() {
  if (!held_lines_.empty()) print_held_lines();
}

std::string AlignedWriter::bar_for(std::int64_t count) const {
  constexpr std::array<std::string_view, 8> eighths{"▏", "▎", "▍", "▌", "▋", "▊", "▉", "█"};
  const std::int64_t length =
      std::max<std::int64_t>(8 * full_bar_columns * std::min(count, full_bar_count_) / full_bar_count_, 1);
  std::string bar;
  for (std::int64_t left = length; left > 0; left -= 8) bar += eighths[std::min<std::int64_t>(left, 8) - 1];
  return count > full_bar_count_ ? bar + '+' : bar;
}

std::size_t AlignedWriter::line_width(std::size_t text_limit) const {
  std::size_t width = 0;
  for (const Field& field : fields_) {
    width += gap_columns + (field.type == Type::text ? std::min(field.width, text_limit) : field.width);
  }
  return width - gap_columns;
}

void AlignedWriter::choose_text_limit() {
  const std::optional<Terminal>& terminal = output_->terminal();
  if (!terminal || terminal->columns == 0) return;
  std::size_t limit = terminal->columns;
  while (limit >= min_text_limit && line_width(limit) > terminal->columns) --limit;
  text_limit_ = limit >= min_text_limit ? limit : wrapping_text_limit;
}

void AlignedWriter::print_held_lines() {
  for (const std::int64_t count : held_counts_) full_bar_count_ = std::max(full_bar_count_, count);
  for (std::size_t row = 0; count_column_ && row < held_counts_.size(); ++row)
    held_lines_[1 + row][*count_column_ + 1] = bar_for(held_counts_[row]);
  for (const Line& line : held_lines_) {
    for (std::size_t column = 0; column < line.size(); ++column) {
      fields_[column].width = std::max(fields_[column].width, display_width(line[column]));
    }
  }
  choose_text_limit();

  Line rule;
  for (Field& field : fields_) {
    if (field.type == Type::text) field.width = std::min({field.width, text_limit_, max_padded_width});
    rule.emplace_back(field.width, '-');
  }
  if (count_column_) rule[*count_column_ + 1].clear();
  held_lines_.insert(held_lines_.begin() + 1, rule);
  for (const Line& line : held_lines_) print(line);
  held_lines_.clear();
}

void AlignedWriter::print(const Line& line) {
  std::string& out = output_->buffer();
  // Spaces are owed, and paid only before more text, so that no line ends in them.
  std::size_t spaces = 0;
  for (std::size_t column = 0; column < line.size(); ++column) {
    Field& field = fields_[column];
    std::string_view shown = line[column];
    std::size_t width = display_width(shown);
    const bool is_cut = field.type == Type::text && width > text_limit_;
    if (is_cut) {
      shown = prefix_of_width(shown, text_limit_ - 1);
      width = display_width(shown) + 1;
      shortened_text_ = true;
    }
    field.width = std::max(field.width, std::min(width, max_padded_width));

    const std::size_t padding = field.width - std::min(width, field.width);
    const bool aligns_right = field.type == Type::integer || field.type == Type::floating;
    if (aligns_right) spaces += padding;
    if (!shown.empty()) {
      out.append(spaces, ' ');
      out += shown;
      if (is_cut) out += "…";
      spaces = 0;
    }
    spaces += gap_columns + (aligns_right ? 0 : padding);
  }
  output_->write("\n");
}

}  // namespace rangefold::cli
