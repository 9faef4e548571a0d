#include "index/new_rows.hpp"

#include <utility>

#include "sort/sorter.hpp"

namespace rangefold {

namespace {

/// Tickets from here on serve one cell each, and rise from row to row.
constexpr Word first_single_ticket = Word{1} << 32;
constexpr std::size_t most_remembered_bytes = std::size_t{1} << 30;

}  // namespace

NewRows::NewRows(Workspace& workspace, const Table& table)
    : table_(&table), rows_(workspace, table.shape().format()) {
  while (texts_.size() < table.coded_columns().size()) texts_.emplace_back(workspace, coded_text_format);
}

void NewRows::add_with_tickets(const RowEncoder& encoder) {
  const Word* record = encoder.record();
  record_.assign(record, record + rows_.format().words_of(record));
  for (unsigned dictionary = 0; dictionary < texts_.size(); ++dictionary) {
    const std::string_view text = encoder.texts()[dictionary];
    if (!text.empty()) record_[table_->coded_columns()[dictionary].word] = ticket_for(dictionary, text);
  }
  rows_.append(record_.data());
}

Word NewRows::ticket_for(unsigned dictionary, std::string_view text) {
  const auto issue = [&](Word ticket) {
    texts_[dictionary].append(&ticket, text);
    return ticket;
  };
  if (table_->coded_columns()[dictionary].is_id) return issue(first_single_ticket + single_tickets_++);

  if (slots_.empty()) grow();
  const auto hash = static_cast<std::uint32_t>(std::hash<std::string_view>()(text) + dictionary);
  std::size_t slot = hash & (slots_.size() - 1);
  for (; slots_[slot] != 0; slot = (slot + 1) & (slots_.size() - 1)) {
    const Remembered& known = remembered_[slots_[slot] - 1];
    if (known.hash == hash && known.dictionary == dictionary &&
        std::string_view(remembered_text_.data() + known.start, known.size) == text) {
      return slots_[slot] - 1;
    }
  }
  // While the arrays double, they take three times their size.
  const std::size_t bytes =
      remembered_text_.size() + remembered_.size() * sizeof(Remembered) + slots_.size() * sizeof(slots_[0]);
  if (3 * bytes > std::min(rows_.workspace().work_bytes(), most_remembered_bytes))
    return issue(first_single_ticket + single_tickets_++);
  remembered_.push_back({hash, static_cast<std::uint32_t>(remembered_text_.size()),
                         static_cast<std::uint16_t>(text.size()), static_cast<std::uint16_t>(dictionary)});
  remembered_text_ += text;
  slots_[slot] = remembered_.size();
  if (2 * remembered_.size() > slots_.size()) grow();
  return issue(remembered_.size() - 1);
}

void NewRows::grow() {
  slots_.assign(std::max<std::size_t>(2 * slots_.size(), 256), 0);
  for (std::uint32_t ticket = 0; ticket < remembered_.size(); ++ticket) {
    std::size_t slot = remembered_[ticket].hash & (slots_.size() - 1);
    while (slots_[slot] != 0) slot = (slot + 1) & (slots_.size() - 1);
    slots_[slot] = ticket + 1;
  }
}

Spool NewRows::take(PageWriter& writer, std::vector<Dictionary>& dictionaries) {
  Workspace& workspace = rows_.workspace();
  Spool rows = std::exchange(rows_, Spool(workspace, rows_.format()));
  if (texts_.empty() || rows.empty()) return rows;

  std::vector<Word> remembered_codes(std::exchange(remembered_, {}).size());
  std::string().swap(remembered_text_);
  slots_ = decltype(slots_)();
  Spool single_codes = rows.empty_like({2});
  workspace.begin_stage("sorting texts", 0);
  for (unsigned number = 0; number < texts_.size(); ++number) {
    dictionaries[number].add(
        writer, number, table_->rows().node_size, texts_[number], [&](Word ticket, Word code) {
          ticket < first_single_ticket ? void(remembered_codes[ticket] = code)
                                       : single_codes.append(std::array{ticket, code}.data());
        });
    texts_[number].clear();
  }
  writer.finish_step();

  single_codes = sorted(single_codes, {0, 1});
  Spool::Reader next_single(single_codes);
  Spool coded = rows.empty_like(rows.format());
  rows.drain([&](const Word* row) {
    record_.assign(row, row + coded.format().words_of(row));
    for (const CodedColumn& column : table_->coded_columns()) {
      Word& word = record_[column.word];
      if (word < first_single_ticket) {
        word = remembered_codes[word];
      } else if (word != missing_value) {
        word = next_single.front()[1];
        next_single.pop();
      }
      if (column.is_id) record_[table_->shape().id_word()] = word;
    }
    coded.append(record_.data());
    if (coded.size() % 4096 == 0) workspace.advance();
  });
  return coded;
}

}  // namespace rangefold
