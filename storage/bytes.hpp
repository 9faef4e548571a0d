#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "storage/page.hpp"
#include "storage/varint.hpp"

namespace rangefold::storage {

/// Puts together a record of little-endian fields.
class ByteWriter {
 public:
  template <class T>
    requires std::is_trivially_copyable_v<T>
  void put(const T& value) {
    append(std::as_bytes(std::span(&value, 1)));
  }
  /// A 32-bit length, then the bytes.
  void put_bytes(std::span<const std::byte> bytes);
  void put_text(std::string_view text) { put_bytes(std::as_bytes(std::span(text))); }
  void put_varint(std::uint64_t value) { storage::put_varint(bytes_, value); }
  /// The bytes alone.
  void append(std::span<const std::byte> bytes);

  [[nodiscard]] std::vector<std::byte>& bytes() { return bytes_; }

 private:
  std::vector<std::byte> bytes_;
};

/// Reads what a ByteWriter wrote. Reading past the end is ErrorCode::damaged.
class ByteReader {
 public:
  /// `what` names the record in messages. The bytes must outlive the reader and what it returns.
  ByteReader(std::span<const std::byte> bytes, std::string_view what) : rest_(bytes), what_(what) {}

  template <class T>
  [[nodiscard]] T get() {
    return load<T>(take(sizeof(T)).data());
  }
  [[nodiscard]] std::span<const std::byte> get_bytes() { return take(get<std::uint32_t>()); }
  [[nodiscard]] std::string_view get_text();
  [[nodiscard]] std::uint64_t get_varint();
  /// The next bytes, as they are.
  [[nodiscard]] std::span<const std::byte> take(std::size_t size_bytes) {
    if (size_bytes > rest_.size()) fail("it ends too soon");
    const auto taken = rest_.first(size_bytes);
    rest_ = rest_.subspan(size_bytes);
    return taken;
  }

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  [[noreturn]] void fail(std::string_view fault) const;

 private:
  std::span<const std::byte> rest_;
  std::string what_;
};

}  // namespace rangefold::storage
