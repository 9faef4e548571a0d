#include "arrow/cell_reader.hpp"

#include <fmt/format.h>

#include <cstring>
#include <limits>

#include "arrow/spelling.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold::arrow {
namespace {

template <class T>
T element(const ArrowArray& array, std::int64_t position) {
  T value;
  std::memcpy(&value, static_cast<const char*>(array.buffers[1]) + position * sizeof(T), sizeof(T));
  return value;
}

Int128 integer_at(const DataType& type, const ArrowArray& array, std::int64_t position) {
  const bool is_signed = type.kind != Kind::unsigned_integer;
  const auto read = [&]<class Signed>(Signed) {
    const auto number = element<Signed>(array, position);
    return is_signed ? Int128{number} : Int128{static_cast<std::make_unsigned_t<Signed>>(number)};
  };
  switch (type.width_bytes) {
    case 1:
      return read(std::int8_t{});
    case 2:
      return read(std::int16_t{});
    case 4:
      return read(std::int32_t{});
    case 8:
      return read(std::int64_t{});
    default:
      return element<Int128>(array, position);
  }
}

std::string_view bytes_at(const DataType& type, const ArrowArray& array, std::int64_t position) {
  const auto buffer = [&](std::int64_t number) { return static_cast<const char*>(array.buffers[number]); };
  if (type.addressing == Addressing::fixed)
    return {buffer(1) + position * type.width_bytes, type.width_bytes};
  if (type.addressing == Addressing::offsets) {
    const Int128 begin = integer_at(type, array, position);
    return {buffer(2) + begin, static_cast<std::size_t>(integer_at(type, array, position + 1) - begin)};
  }
  const auto view = element<View>(array, position);
  const char* begin = view.length <= View::max_inline_bytes
                          ? buffer(1) + position * sizeof(View) + sizeof(view.length)
                          : buffer(2 + view.buffer) + view.offset;
  return {begin, static_cast<std::size_t>(view.length)};
}

bool fits_64_bits(Int128 number) {
  return number == static_cast<std::int64_t>(number);
}

}  // namespace

CellReader::CellReader(DataType type, const Column& target)
    : type_(std::move(type)),
      index_type_(DataType::parse(type_.index_format)),
      target_(target),
      is_plain_float_(type_.annotation() == "g" && target.type == Type::floating),
      is_plain_integer_(type_.annotation() == "l" && target.type == Type::integer) {}

void CellReader::refuse(std::string_view cell, std::string_view fault) const {
  throw Error(ErrorCode::bad_input,
              fmt::format("column {}: {} {}", excerpt(target_.name), excerpt(cell), fault));
}

Cell CellReader::convert(const ArrowArray& array, std::int64_t row) {
  if (type_.kind == Kind::null || is_null(array, row)) return {};
  const ArrowArray& cells = index_type_ ? *array.dictionary : array;
  if (index_type_) {
    const Int128 entry = integer_at(*index_type_, array, array.offset + row);
    if (entry < 0 || entry >= cells.length) refuse("an index", "lies outside its dictionary");
    row = static_cast<std::int64_t>(entry);
    if (is_null(cells, row)) return {};
  }

  text_.clear();
  const Cell cell = decode(cells, cells.offset + row);
  if (const auto* text = std::get_if<std::string_view>(&cell)) {
    return target_.type == Type::text ? cell : parse(*text);
  }
  if (target_.type == Type::text) {
    append_cell(text_, cell);
    return std::string_view(text_);
  }
  if (const auto* truth = std::get_if<bool>(&cell); truth != nullptr && target_.type != Type::boolean) {
    return std::int64_t{*truth ? 1 : 0};
  }
  return cell;
}

Cell CellReader::decode(const ArrowArray& array, std::int64_t position) {
  switch (type_.kind) {
    case Kind::null:
      return {};
    case Kind::boolean:
      return (element<std::uint8_t>(array, position / 8) >> (position % 8) & 1) != 0;
    case Kind::floating:
      return type_.width_bytes == 4 ? element<float>(array, position) : element<double>(array, position);
    case Kind::time:
      return decode_time(static_cast<std::int64_t>(integer_at(type_, array, position)));
    case Kind::text:
      return bytes_at(type_, array, position);
    case Kind::binary:
      append_hexadecimal(text_, bytes_at(type_, array, position));
      return std::string_view(text_);
    default:
      const Int128 units = integer_at(type_, array, position);
      if (type_.kind != Kind::decimal && fits_64_bits(units)) return static_cast<std::int64_t>(units);
      append_decimal(text_, units, type_.scale);
      return std::string_view(text_);
  }
}

Cell CellReader::decode_time(std::int64_t ticks) {
  if (type_.tick_microseconds != 0) {
    const Int128 microseconds = Int128{ticks} * type_.tick_microseconds;
    if (!fits_64_bits(microseconds)) refuse(std::to_string(ticks), "is too far from 1970 for a time");
    return Time(std::chrono::microseconds(static_cast<std::int64_t>(microseconds)));
  }
  if (ticks % 1000 == 0) return Time(std::chrono::microseconds(ticks / 1000));
  append_nanoseconds(text_, ticks);
  if (target_.type != Type::text) refuse(text_, "would be rounded: round the column to microseconds first");
  return std::string_view(text_);
}

Cell CellReader::parse(std::string_view text) const {
  if (text.empty() || text == "NA" || text == "NaN" || text == "null") return {};
  std::optional<Bound> bound;
  try {
    if (target_.type != Type::boolean) bound = parse_bound(text, target_.type);
  } catch (const Error&) {
    bound.reset();
  }
  if (!bound || bound->is_time() != (target_.type == Type::time)) {
    refuse(text, fmt::format("cannot be read as {}; build takes a column's type as NAME:int, NAME:float or "
                             "NAME:time",
                             name_of(target_.type)));
  }
  const long double number = bound->number();
  if (target_.type == Type::floating) return static_cast<double>(number);

  using Limits = std::numeric_limits<std::int64_t>;
  if (number < Limits::min() || number > Limits::max() || number != static_cast<std::int64_t>(number)) {
    refuse(text, "is not a 64-bit integer: build with the column as NAME:float");
  }
  const auto whole = static_cast<std::int64_t>(number);
  return target_.type == Type::time ? Cell(Time(std::chrono::microseconds(whole))) : Cell(whole);
}

}  // namespace rangefold::arrow
