#include "table/row_codec.hpp"

#include <fmt/format.h>

#include <cmath>

#include "rangefold/text.hpp"
#include "table/key_scale.hpp"
#include "table/payload.hpp"

namespace rangefold {

namespace {

Cell cell_in(const ColumnData& column, std::size_t row, Type type) {
  if (!column.blank.empty() && column.blank[row] != 0) return {};
  if (const auto* floats = std::get_if<std::span<const double>>(&column.cells)) return (*floats)[row];
  if (const auto* integers = std::get_if<std::span<const std::int64_t>>(&column.cells)) {
    if (type == Type::time) return Time(std::chrono::microseconds((*integers)[row]));
    if (type == Type::boolean) return (*integers)[row] != 0;
    return (*integers)[row];
  }
  if (const auto* times = std::get_if<std::span<const Time>>(&column.cells)) return (*times)[row];
  return std::get<std::span<const std::string_view>>(column.cells)[row];
}

/// missing_number unless the cell is a number or a time of that very type.
Word usual_word(const Cell& cell, Type type) {
  if (const auto* number = std::get_if<double>(&cell))
    return type == Type::floating && !std::isnan(*number) ? encode_float(*number) : missing_number;
  if (const auto* integer = std::get_if<std::int64_t>(&cell))
    return type == Type::integer ? encode_integer(*integer) : missing_number;
  const auto* time = std::get_if<Time>(&cell);
  return time != nullptr && type == Type::time ? encode_integer(time->time_since_epoch().count())
                                               : missing_number;
}

}  // namespace

void RowEncoder::refuse(std::size_t column, const Cell& cell, std::string_view fault) const {
  const bool is_blank = std::holds_alternative<std::monostate>(cell);
  throw Error(ErrorCode::bad_input,
              fmt::format("column {}: {} {}", excerpt(table_.schema().columns()[column].name),
                          is_blank ? "a blank" : excerpt(to_text(cell)), fault));
}

std::optional<Word> RowEncoder::word_of(const Cell& cell, std::size_t column) const {
  const Type type = table_.slots()[column].type;
  if (const auto* number = std::get_if<double>(&cell)) {
    if (std::isnan(*number)) return std::nullopt;
    if (type == Type::floating) return encode_float(*number);
    if (type == Type::integer) {
      const Cut cut = cut_at(*number, type);
      if (cut % 2 != 0) refuse(column, cell, "is not a 64-bit integer: rebuild with the column as a float");
      return static_cast<Word>(cut / 2);
    }
  } else if (const auto* integer = std::get_if<std::int64_t>(&cell)) {
    if (type == Type::integer) return encode_integer(*integer);
    if (type == Type::floating) {
      const Cut cut = cut_at(*integer, type);
      if (cut % 2 != 0)
        refuse(column, cell, "would be rounded as a float: make the column an int, or round it first");
      return static_cast<Word>(cut / 2);
    }
  } else if (const auto* time = std::get_if<Time>(&cell); time != nullptr && type == Type::time) {
    return encode_integer(time->time_since_epoch().count());
  } else if (const auto* truth = std::get_if<bool>(&cell); truth != nullptr && type == Type::boolean) {
    return encode_integer(*truth ? 1 : 0);
  } else if (std::holds_alternative<std::monostate>(cell)) {
    return std::nullopt;
  }
  refuse(column, cell, fmt::format("is not of the column's type, {}", name_of(type)));
}

void RowEncoder::add_field(const Cell& cell, std::size_t column) {
  const Type type = table_.slots()[column].type;
  if (const auto* text = std::get_if<std::string_view>(&cell); text != nullptr && type == Type::text) {
    if (payload_.size() + text->size() > max_payload_bytes - 16 * max_columns) {
      refuse(column, cell,
             fmt::format("takes its row past the limit of {} MiB", (max_payload_bytes >> 20) - 1));
    }
    return put_field(payload_, std::as_bytes(std::span(*text)));
  }
  // A float that is only stored keeps its bits, be it NaN or -0.0.
  std::optional<Word> bits;
  if (const auto* number = std::get_if<double>(&cell); number != nullptr && type == Type::floating) {
    bits = std::bit_cast<Word>(*number);
  } else if (const std::optional<Word> word = word_of(cell, column)) {
    bits = type == Type::floating ? std::bit_cast<Word>(decode_float(*word)) : *word ^ sign_bit;
  }
  put_field(payload_, bits ? PayloadField(std::as_bytes(std::span(&*bits, 1))) : std::nullopt);
}

void RowEncoder::note_coded_text(const Cell& cell, std::size_t column) {
  const ColumnSlot& slot = table_.slots()[column];
  const auto* given = std::get_if<std::string_view>(&cell);
  // A NaN is a blank, and any other cell is refused.
  if (given == nullptr) static_cast<void>(word_of(cell, column));
  const std::string_view text = given == nullptr ? "" : *given;
  if (text.empty() && slot.is_id) refuse(column, {}, "cannot be an id");
  if (text.size() > max_key_text_bytes) {
    refuse(column, cell,
           fmt::format("has {} bytes, and the limit for a text key or id is {}", text.size(),
                       max_key_text_bytes));
  }
  texts_[*slot.dictionary] = text;
  if (slot.key) record_[*slot.key] = missing_value;
  if (slot.is_id) record_[table_.shape().id_word()] = missing_value;
}

void RowEncoder::check_dimensions() {
  const auto lacks = [&](unsigned key) { return table_.shape().lacks_number(record_.data(), key); };
  const std::vector<Dimension>& dimensions = table_.schema().dimensions();
  const auto cell_at = [&](std::size_t column) {
    return cell_of(record_[*table_.slots()[column].key], table_.slots()[column].type);
  };
  for (const Dimension& dimension : dimensions) {
    if (!dimension.circle) continue;
    for (const std::size_t column : {dimension.low_column, dimension.high_column}) {
      if (lacks(*table_.slots()[column].key)) continue;
      const ExactNumber number = number_of(record_[*table_.slots()[column].key], table_.slots()[column].type);
      if (number >= dimension.circle->start && number <= dimension.circle->end) continue;
      refuse(column, cell_at(column),
             fmt::format("is off the circle {}..{}", dimension.circle->start, dimension.circle->end));
    }
  }
  for (const IntervalKeys& interval : table_.intervals()) {
    const bool is_reversed =
        !lacks(interval.low) && !lacks(interval.high) && record_[interval.low] > record_[interval.high];
    if (interval.wraps) {
      record_[*interval.wraps] = is_reversed ? 1 : 0;
    } else if (is_reversed) {
      const Dimension& side = dimensions[interval.dimension];
      refuse(side.low_column, cell_at(side.low_column),
             fmt::format("is above the other end, {}; only a side built with {} may be",
                         to_text(cell_at(side.high_column)), mention("wrap")));
    }
  }
}

template <class CellAt>
const Word* RowEncoder::encode_cells(RowId id, CellAt&& cell_at) {
  const RowShape& shape = table_.shape();
  const std::span<const ColumnSlot> slots = table_.slots();
  Word missing = 0;
  Word greatest = 0;
  payload_.clear();
  record_[shape.id_word()] = encode_integer(id);
  for (std::size_t column = 0; column < slots.size(); ++column) {
    const ColumnSlot& slot = slots[column];
    const Cell& cell = cell_at(column);
    if (slot.payload_field) {
      add_field(cell, column);
      continue;
    }
    // Most cells are of their key's type, and need none of the questions below.
    if (const Word word = usual_word(cell, slot.type); word != missing_number && !slot.value && !slot.is_id) {
      record_[*slot.key] = word;
      continue;
    }
    if (slot.dictionary) {
      note_coded_text(cell, column);
      continue;
    }
    const std::optional<Word> word = word_of(cell, column);
    if (!word && slot.is_id) refuse(column, cell, "cannot be an id");
    if (!word && slot.key && !shape.is_optional_number(*slot.key))
      refuse(column, cell, "cannot be a key, except with " + mention_switch("keep_missing"));
    if (slot.key) record_[*slot.key] = word.value_or(missing_number);
    if (slot.key && word == missing_number) greatest |= Word{1} << *slot.key;
    if (slot.is_id) record_[shape.id_word()] = *word;
    if (!slot.value) continue;
    if (word && slot.type == Type::floating && std::isinf(decode_float(*word)))
      refuse(column, cell, "cannot be a value");
    record_[shape.value_word(*slot.value)] = word.value_or(missing_value);
    missing |= word ? 0 : Word{1} << *slot.value;
  }
  if (shape.values > 0) record_[shape.missing_word()] = missing;
  if (shape.greatest_key) record_[*shape.greatest_key] = greatest;
  if (table_.has_circles() || !table_.intervals().empty()) check_dimensions();
  if (shape.has_payload) {
    record_.resize(shape.format().words_for(payload_.size()));
    shape.format().set_payload(record_.data(), payload_);
  }
  return record_.data();
}

const Word* RowEncoder::encode(std::span<const Cell> row, RowId id) {
  if (row.size() != table_.slots().size()) {
    throw Error(ErrorCode::bad_input, fmt::format("a row has {} cells, but the schema has {} columns",
                                                  row.size(), table_.slots().size()));
  }
  return encode_cells(id, [&](std::size_t column) -> const Cell& { return row[column]; });
}

std::size_t RowEncoder::rows_in(std::span<const ColumnData> columns) const {
  if (columns.size() != table_.slots().size()) {
    throw Error(ErrorCode::bad_input, fmt::format("{} columns were given, but the schema has {}",
                                                  columns.size(), table_.slots().size()));
  }
  const auto length = [](const ColumnData& column) {
    return std::visit([](auto cells) { return cells.size(); }, column.cells);
  };
  const std::size_t rows = length(columns.front());
  for (const ColumnData& column : columns) {
    if (length(column) == rows && (column.blank.empty() || column.blank.size() == rows)) continue;
    throw Error(ErrorCode::bad_input,
                fmt::format("the column {} is not as long as the first, which has {} rows",
                            excerpt(table_.schema().columns()[&column - columns.data()].name), rows));
  }
  return rows;
}

const Word* RowEncoder::encode(std::span<const ColumnData> columns, std::size_t row, RowId id) {
  return encode_cells(
      id, [&](std::size_t column) { return cell_in(columns[column], row, table_.slots()[column].type); });
}

namespace {

std::string_view string_in(std::span<const std::byte> field) {
  return {reinterpret_cast<const char*>(field.data()), field.size()};
}

/// `payload` holds the columns that have no role.
void decode_cells(const Table& table, const Word* record, const CodedTexts& coded,
                  std::span<const std::byte> payload, std::vector<Cell>& cells) {
  const RowShape& shape = table.shape();
  cells.clear();
  for (const ColumnSlot& slot : table.slots()) {
    Cell& cell = cells.emplace_back();
    if (slot.dictionary) {
      if (!coded[*slot.dictionary].empty()) cell = coded[*slot.dictionary];
    } else if (slot.key || slot.is_id) {
      if (!slot.key || !shape.lacks_number(record, *slot.key))
        cell = cell_of(record[slot.key.value_or(shape.id_word())], slot.type);
    } else if (slot.value) {
      if (!shape.is_missing(record, *slot.value))
        cell = cell_of(record[shape.value_word(*slot.value)], slot.type);
    } else if (const PayloadField field = take_field(payload, slot.type != Type::text)) {
      if (slot.type == Type::text) {
        cell = string_in(*field);
      } else if (slot.type == Type::floating) {
        cell = load<double>(field->data());
      } else if (slot.type == Type::boolean) {
        cell = load<Word>(field->data()) != 0;
      } else {
        cell = cell_of(load<Word>(field->data()) ^ sign_bit, slot.type);
      }
    }
  }
}

}  // namespace

void decode_row(const Table& table, const Word* record, Texts& texts, std::vector<Cell>& cells) {
  CodedTexts coded;
  for (unsigned at = 0; at < table.coded_columns().size(); ++at)
    coded[at] = texts.of(at, record[table.coded_columns()[at].word]);
  decode_cells(table, record, coded, table.shape().format().payload_of(record), cells);
}

void append_spelled(const Table& table, const Word* record, Texts& texts, std::vector<Word>& into) {
  const RecordFormat format = table.shape().format();
  if (table.coded_columns().empty())
    return void(into.insert(into.end(), record, record + format.words_of(record)));
  std::vector<std::byte> payload;
  for (unsigned at = 0; at < table.coded_columns().size(); ++at) {
    const std::string_view own = texts.of(at, record[table.coded_columns()[at].word]);
    put_field(payload, std::as_bytes(std::span(own)));
  }
  payload.insert(payload.end(), format.payload_of(record).begin(), format.payload_of(record).end());
  const std::size_t start = into.size();
  into.resize(start + spelled_format(table).words_for(payload.size()));
  std::copy_n(record, format.width, &into[start]);
  spelled_format(table).set_payload(&into[start], payload);
}

void decode_spelled_row(const Table& table, const Word* record, std::vector<Cell>& cells) {
  std::span<const std::byte> payload = spelled_format(table).payload_of(record);
  CodedTexts coded;
  for (unsigned at = 0; at < table.coded_columns().size(); ++at) {
    if (const PayloadField field = take_field(payload, false)) coded[at] = string_in(*field);
  }
  decode_cells(table, record, coded, payload, cells);
}

}  // namespace rangefold
