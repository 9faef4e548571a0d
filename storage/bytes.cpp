#include "storage/bytes.hpp"

#include <limits>

#include "storage/failure.hpp"

namespace rangefold::storage {

void ByteWriter::put_bytes(std::span<const std::byte> bytes) {
  if (bytes.size() > std::numeric_limits<std::uint32_t>::max()) {
    throw Error(ErrorCode::bad_input, "a field of 4 GiB or more cannot be stored");
  }
  put(static_cast<std::uint32_t>(bytes.size()));
  append(bytes);
}

void ByteWriter::put_varint(std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) bytes_.push_back(static_cast<std::byte>(value | 0x80));
  bytes_.push_back(static_cast<std::byte>(value));
}

void ByteWriter::append(std::span<const std::byte> bytes) {
  bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
}

std::string_view ByteReader::get_text() {
  const auto bytes = get_bytes();
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

std::uint64_t ByteReader::get_varint() {
  std::uint64_t value = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    const std::uint64_t piece = get<std::uint8_t>();
    value |= (piece & 0x7F) << shift;
    if (piece < 0x80) return value;
  }
  fail("a number in it is too long");
}

void ByteReader::fail(std::string_view fault) const {
  throw_damaged(what_, fault);
}

}  // namespace rangefold::storage
