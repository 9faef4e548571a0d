#include "arrow/data_type.hpp"

#include <array>
#include <charconv>

#include "rangefold/rows.hpp"

namespace rangefold::arrow {
namespace {

struct KnownFormat {
  /// One that ends in a colon takes parameters.
  std::string_view format;
  Kind kind;
  unsigned width_bytes = 0;
  Addressing addressing = Addressing::fixed;
  std::int64_t tick_microseconds = 0;
};

constexpr auto known_formats = std::to_array<KnownFormat>({
    {"n", Kind::null},
    {"b", Kind::boolean},
    {"c", Kind::signed_integer, 1},
    {"s", Kind::signed_integer, 2},
    {"i", Kind::signed_integer, 4},
    {"l", Kind::signed_integer, 8},
    {"C", Kind::unsigned_integer, 1},
    {"S", Kind::unsigned_integer, 2},
    {"I", Kind::unsigned_integer, 4},
    {"L", Kind::unsigned_integer, 8},
    {"e", Kind::floating, 2},
    {"f", Kind::floating, 4},
    {"g", Kind::floating, 8},
    {"d:", Kind::decimal},
    {"u", Kind::text, 4, Addressing::offsets},
    {"U", Kind::text, 8, Addressing::offsets},
    {"vu", Kind::text, 16, Addressing::views},
    {"z", Kind::binary, 4, Addressing::offsets},
    {"Z", Kind::binary, 8, Addressing::offsets},
    {"vz", Kind::binary, 16, Addressing::views},
    {"w:", Kind::binary},
    {"tdD", Kind::time, 4, Addressing::fixed, 86'400'000'000},
    {"tdm", Kind::time, 8, Addressing::fixed, 1'000},
    {"tss:", Kind::time, 8, Addressing::fixed, 1'000'000},
    {"tsm:", Kind::time, 8, Addressing::fixed, 1'000},
    {"tsu:", Kind::time, 8, Addressing::fixed, 1},
    {"tsn:", Kind::time, 8, Addressing::fixed, 0},
    {"tts", Kind::signed_integer, 4},
    {"ttm", Kind::signed_integer, 4},
    {"ttu", Kind::signed_integer, 8},
    {"ttn", Kind::signed_integer, 8},
    {"tDs", Kind::signed_integer, 8},
    {"tDm", Kind::signed_integer, 8},
    {"tDu", Kind::signed_integer, 8},
    {"tDn", Kind::signed_integer, 8},
});

/// The next of some numbers with commas between.
int take_parameter(std::string_view& parameters, int otherwise) {
  const char* end = std::from_chars(parameters.data(), parameters.data() + parameters.size(), otherwise).ptr;
  parameters.remove_prefix(end - parameters.data());
  if (parameters.starts_with(',')) parameters.remove_prefix(1);
  return otherwise;
}

std::optional<DataType> plain_type(std::string_view format) {
  for (const KnownFormat& known : known_formats) {
    if (known.format.ends_with(':') ? !format.starts_with(known.format) : format != known.format) continue;
    DataType type{std::string(format), known.kind, known.width_bytes, known.addressing,
                  known.tick_microseconds};
    std::string_view parameters = format.substr(known.format.size());
    if (known.format == "w:") {
      const int bytes = take_parameter(parameters, 0);
      if (bytes <= 0) return {};
      type.width_bytes = bytes;
    } else if (type.kind == Kind::decimal) {
      type.precision = take_parameter(parameters, 0);
      type.scale = take_parameter(parameters, 0);
      const int bits = take_parameter(parameters, 128);
      if (type.scale < -100 || type.scale > 100 || (bits != 32 && bits != 64 && bits != 128 && bits != 256))
        return {};
      type.width_bytes = bits / 8;
    } else if (type.kind == Kind::signed_integer && format.starts_with('t')) {
      constexpr std::array<std::int64_t, 4> ticks{1'000'000'000, 1'000'000, 1'000, 1};
      type.tick_nanoseconds = ticks.at(std::string_view("smun").find(format.back()));
    }
    return type;
  }
  return {};
}

}  // namespace

std::optional<DataType> DataType::parse(std::string_view annotation) {
  const std::size_t bracket = annotation.find(']');
  if (!annotation.starts_with('[') || bracket == std::string_view::npos) return plain_type(annotation);

  const std::optional<DataType> index = plain_type(annotation.substr(1, bracket - 1));
  std::optional<DataType> type = plain_type(annotation.substr(bracket + 1));
  if (!type || !index || index->natural_type() != Type::integer) return {};
  type->index_format = index->format;
  return type;
}

DataType DataType::stored_in(const Column& column) {
  if (column.annotation == wide_integer_annotation && column.type == Type::integer)
    return *plain_type("d:38,0");
  constexpr std::array<std::string_view, 5> formats{"l", "g", "tsu:UTC", "u", "b"};
  return *plain_type(formats.at(static_cast<std::size_t>(column.type)));
}

DataType DataType::original_of(const Column& column) {
  const std::optional<DataType> type = parse(column.annotation);
  if (!type || type->kind == Kind::null || type->annotation() != column.annotation) return stored_in(column);
  const bool is_natural = type->natural_type() == column.type && type->kind != Kind::decimal;
  return is_natural || type->lossless_type() == column.type ? *type : stored_in(column);
}

std::string DataType::annotation() const {
  if (format == "e") return "f";
  if (kind == Kind::decimal &&
      (width_bytes > sizeof(Int128) || precision > 38 || scale < 0 || scale > precision))
    return {};
  return index_format.empty() ? format : '[' + index_format + ']' + format;
}

Type DataType::natural_type() const {
  switch (kind) {
    case Kind::boolean:
      return Type::boolean;
    case Kind::signed_integer:
    case Kind::unsigned_integer:
      return Type::integer;
    case Kind::floating:
      return Type::floating;
    case Kind::decimal:
      return scale > 0 ? Type::floating : Type::integer;
    case Kind::time:
      return Type::time;
    default:
      return Type::text;
  }
}

Type DataType::lossless_type() const {
  const bool is_too_fine = kind == Kind::decimal || (kind == Kind::time && tick_microseconds == 0);
  const bool is_too_wide = kind == Kind::unsigned_integer && width_bytes == 8;
  return is_too_fine || is_too_wide ? Type::text : natural_type();
}

}  // namespace rangefold::arrow
