#include "arrow/column_writer.hpp"

#include <bit>
#include <cmath>
#include <cstring>
#include <unordered_set>

#include "arrow/owned.hpp"
#include "arrow/spelling.hpp"

namespace rangefold::arrow {
namespace {

static_assert(std::endian::native == std::endian::little,
              "integers are narrowed by keeping their first bytes");

constexpr int max_uint64_digits = 20;

template <class T>
void put(std::string& buffer, const T& value, std::size_t size_bytes = sizeof(T)) {
  buffer.append(reinterpret_cast<const char*>(&value), size_bytes);
}

DataType without_dictionary(DataType type) {
  type.index_format.clear();
  return type;
}

}  // namespace

ColumnWriter::ColumnWriter(const DataType& type) : type_(DataType::parse(type.index_format).value_or(type)) {
  if (!type.index_format.empty()) dictionary_ = std::make_unique<ColumnWriter>(without_dictionary(type));
  if (type_.addressing == Addressing::offsets) cells_.assign(type_.width_bytes, '\0');
}

bool ColumnWriter::append(const Cell& cell) {
  if (type_.kind == Kind::boolean && length_ % 8 == 0) cells_ += '\0';
  if (std::holds_alternative<std::monostate>(cell)) {
    append_null();
  } else if (const auto* text = std::get_if<std::string_view>(&cell)) {
    if (!append_text(*text)) return false;
  } else if (!append_number(cell)) {
    return false;
  }
  ++length_;
  return true;
}

bool ColumnWriter::append_plain(const RowBatch::Cells& cells, std::size_t first, std::size_t rows) {
  const bool is_plain = type_.format == "g" || type_.format == "l" || type_.tick_microseconds == 1;
  if (!is_plain || dictionary_ || !cells.blank.empty()) return false;
  const std::span<const std::byte> bytes = type_.kind == Kind::floating
                                               ? std::as_bytes(cells.floats.subspan(first, rows))
                                               : std::as_bytes(cells.integers.subspan(first, rows));
  put(cells_, bytes.front(), bytes.size());
  length_ += std::ssize(bytes) / type_.width_bytes;
  return true;
}

void ColumnWriter::append_null() {
  null_rows_.push_back(length_);
  if (type_.addressing == Addressing::offsets) {
    put(cells_, heap_.size(), type_.width_bytes);
  } else {
    cells_.append(type_.width_bytes, '\0');
  }
}

bool ColumnWriter::append_number(const Cell& cell) {
  if (const auto* truth = std::get_if<bool>(&cell); truth != nullptr && type_.kind == Kind::boolean) {
    if (*truth) cells_.back() = static_cast<char>(cells_.back() | 1 << (length_ % 8));
    return true;
  }
  if (const auto* time = std::get_if<Time>(&cell); time != nullptr && type_.kind == Kind::time) {
    const std::int64_t microseconds = time->time_since_epoch().count();
    if (type_.tick_microseconds == 0) return append_integer(Int128{microseconds} * 1000);
    return microseconds % type_.tick_microseconds == 0 &&
           append_integer(microseconds / type_.tick_microseconds);
  }
  if (const auto* integer = std::get_if<std::int64_t>(&cell);
      integer != nullptr && type_.kind != Kind::floating) {
    return type_.natural_type() == Type::integer && type_.kind != Kind::decimal && append_integer(*integer);
  }
  const auto* number = std::get_if<double>(&cell);
  if (number == nullptr || type_.kind != Kind::floating) return false;
  if (type_.width_bytes == sizeof(double)) {
    put(cells_, *number);
    return true;
  }
  const auto narrow = static_cast<float>(*number);
  put(cells_, narrow);
  return narrow == *number || widened(narrow) == *number || std::isnan(*number);
}

bool ColumnWriter::append_text(std::string_view text) {
  if (dictionary_) return append_to_dictionary(text);
  switch (type_.kind) {
    case Kind::text:
      return append_bytes(text);
    case Kind::binary: {
      const std::optional<std::string> bytes = parse_hexadecimal(text);
      return bytes && append_bytes(*bytes);
    }
    case Kind::decimal:
      return append_integer(parse_decimal(text, type_.precision, type_.scale));
    case Kind::unsigned_integer:
      return append_integer(parse_decimal(text, max_uint64_digits, 0));
    case Kind::time:
      return append_integer(parse_nanoseconds(text));
    default:
      return false;
  }
}

bool ColumnWriter::append_to_dictionary(std::string_view text) {
  const auto [entry, is_new] = entries_.try_emplace(std::string(text), std::ssize(entries_));
  return (!is_new || dictionary_->append(text)) && append_integer(entry->second);
}

bool ColumnWriter::append_integer(std::optional<Int128> number) {
  if (!number) return false;
  if (type_.width_bytes < sizeof(Int128)) {
    const Int128 count = Int128{1} << (8 * type_.width_bytes);
    const Int128 lowest = type_.kind == Kind::unsigned_integer ? 0 : -count / 2;
    if (*number < lowest || *number >= lowest + count) return false;
  }
  put(cells_, *number, type_.width_bytes);
  return true;
}

bool ColumnWriter::append_bytes(std::string_view bytes) {
  if (type_.addressing == Addressing::fixed) {
    cells_ += bytes;
    return bytes.size() == type_.width_bytes;
  }
  if (type_.addressing == Addressing::offsets) {
    heap_ += bytes;
    return append_integer(heap_.size());
  }
  const auto length = static_cast<std::int32_t>(bytes.size());
  if (length <= View::max_inline_bytes) {
    put(cells_, length);
    cells_.append(bytes).append(View::max_inline_bytes - length, '\0');
  } else {
    View view{.length = length, .offset = static_cast<std::int32_t>(heap_.size())};
    std::memcpy(&view.prefix, bytes.data(), sizeof(view.prefix));
    put(cells_, view);
    heap_ += bytes;
  }
  return true;
}

std::size_t ColumnWriter::room_for(std::span<const std::string_view> texts) const {
  if (!dictionary_ || type_.width_bytes > 2) return texts.size();
  const std::size_t capacity = std::size_t{1}
                               << (8 * type_.width_bytes - (type_.kind == Kind::signed_integer ? 1 : 0));
  if (entries_.size() + texts.size() <= capacity) return texts.size();
  std::unordered_set<std::string_view> added;
  for (std::size_t row = 0; row < texts.size(); ++row) {
    if (!entries_.contains(std::string(texts[row]))) added.insert(texts[row]);
    if (entries_.size() + added.size() > capacity) return row;
  }
  return texts.size();
}

std::size_t ColumnWriter::size_bytes() const {
  return cells_.size() + heap_.size() + (dictionary_ ? dictionary_->size_bytes() : 0);
}

ArrayBuffers ColumnWriter::finish() {
  std::string validity(null_rows_.empty() ? 0 : (length_ + 7) / 8, '\xff');
  for (const std::int64_t row : null_rows_) {
    validity[row / 8] = static_cast<char>(validity[row / 8] & ~(1 << (row % 8)));
  }
  const std::int64_t heap_bytes = std::ssize(heap_);

  ArrayBuffers array{length_, std::ssize(null_rows_)};
  array.buffers.push_back(std::move(validity));
  array.buffers.push_back(std::move(cells_));
  if (type_.addressing != Addressing::fixed) array.buffers.push_back(std::move(heap_));
  if (type_.addressing == Addressing::views) put(array.buffers.emplace_back(), heap_bytes);
  // A short string lies inside its object, where it is not aligned as the cells need.
  for (std::string& buffer : array.buffers) buffer.reserve(sizeof(std::string));
  if (dictionary_) array.dictionary = std::make_unique<ArrayBuffers>(dictionary_->finish());
  return array;
}

}  // namespace rangefold::arrow
