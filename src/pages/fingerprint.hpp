#pragma once

#include <span>

#include "kernels/word.hpp"
#include "storage/checksum.hpp"

namespace rangefold {

/// Sums up a set of records whatever their order, so that `check` can compare two structures without
/// holding either's rows.
struct Fingerprint {
  RowCount rows = 0;
  Word hash = 0;

  void add(std::span<const Word> record) {
    ++rows;
    hash += storage::checksum(std::as_bytes(record));
  }
  void add(const Fingerprint& other) {
    rows += other.rows;
    hash += other.hash;
  }
  bool operator==(const Fingerprint&) const = default;
};

}  // namespace rangefold
