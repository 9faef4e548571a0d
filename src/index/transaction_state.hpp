#pragma once

#include <memory>

#include "index/changes.hpp"
#include "index/guard.hpp"

namespace rangefold::detail {

/// What a Transaction holds: its changes while it is open, and its schema for good.
class TransactionState {
 public:
  TransactionState(std::shared_ptr<IndexState> index, const Resources& resources)
      : changes(new Changes(std::move(index), resources)), table(changes->table()) {}

  OpenWork<Changes> changes;
  std::shared_ptr<const Table> table;
};

}  // namespace rangefold::detail
