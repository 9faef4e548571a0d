#pragma once

#include "storage/failure.hpp"

namespace rangefold {

/// Ids make all rows differ, so every cut leaves rows on both sides. If damage has made two alike, BUILD must
/// stop, or it would cut the same rows for ever.
inline void require_rows_on_both_sides(bool holds) {
  if (!holds) storage::throw_damaged("a tree of the index", "it holds the same row more than once");
}

}  // namespace rangefold
