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

void ByteWriter::append(std::span<const std::byte> bytes) {
  bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
}

std::string_view ByteReader::get_text() {
  const auto bytes = get_bytes();
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

std::uint64_t ByteReader::get_varint() {
  if (const std::optional<std::uint64_t> number = take_varint(rest_)) return *number;
  fail("a number in it is too long or ends too soon");
}

void ByteReader::fail(std::string_view fault) const {
  throw_damaged(what_, fault);
}

}  // namespace rangefold::storage
