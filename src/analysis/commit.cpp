#include "index/forest.hpp"
#include "index/guard.hpp"
#include "rangefold/snapshot.hpp"

namespace rangefold {

std::uint64_t Snapshot::commit() const {
  return held(state_, "snapshot").transaction.commit();
}

}  // namespace rangefold
