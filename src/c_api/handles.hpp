#pragma once

/// This folder implements rangefold.h on the C++ API. Start here, at what its handles hold. The functions are
/// in opening.cpp, reading.cpp and writing.cpp, and failure.hpp turns their exceptions into codes.

#include <optional>

#include "arguments.hpp"
#include "rangefold/index.hpp"
#include "rangefold/rangefold.h"

namespace rangefold::c_api {

/// How a handle reads conditions and answers them.
struct Asking {
  Zone zone;
  Relation relation = Relation::intersects;
  ReadOptions read;

  [[nodiscard]] Box narrowed(Box all, const char* conditions) const {
    all.zone(zone).relation(relation).where_all(text_of(conditions, "conditions"));
    return all;
  }
};

}  // namespace rangefold::c_api

// NOLINTBEGIN(readability-identifier-naming): C knows them by these names.

/// It never changes, and so serves many threads.
struct rangefold_index {
  rangefold::Index index;
  rangefold::c_api::Asking asking;
  std::optional<rangefold::Snapshot> pinned = {};

  [[nodiscard]] rangefold::Snapshot snapshot() const { return pinned ? *pinned : index.read(); }
};

struct rangefold_transaction {
  rangefold::Index index;
  rangefold::c_api::Asking asking;
  rangefold::Resources resources;
  rangefold::Transaction transaction;
};

// NOLINTEND(readability-identifier-naming)
