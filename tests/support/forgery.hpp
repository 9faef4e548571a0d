#pragma once

#include <gtest/gtest.h>

#include "index/index_state.hpp"
#include "rangefold/rangefold.hpp"

namespace rangefold::testing {

using Forgery = std::function<void(PageWriter&, const Table&, Manifest&)>;

/// Commits pages whose checksums are all right but whose contents are not, as a fault in the library would.
/// Returns what `check` then says.
inline std::string complaint_after(const Index& index, const Forgery& forge) {
  {
    detail::IndexState state(storage::Store::open(index.path(), false));
    Workspace workspace({.threads = 1}, index.path());
    storage::WriteTransaction transaction = state.store().begin_write([] {});
    const auto table = state.table_of(transaction);
    Manifest manifest = Manifest::decode(*table, transaction.root());
    PageWriter writer(transaction, workspace);
    forge(writer, *table, manifest);
    writer.finish_step();
    transaction.commit(manifest.encode(*table));
  }
  try {
    index.read().check();
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::damaged);
    return error.what();
  }
  return "nothing";
}

}  // namespace rangefold::testing
