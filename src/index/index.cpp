#include "rangefold/index.hpp"

#include "index/guard.hpp"
#include "index/index_state.hpp"
#include "index/transaction_state.hpp"

namespace rangefold {

namespace detail {

IndexState::Decoded IndexState::recall(std::uint64_t file_identity, std::span<const std::byte> description,
                                       unsigned version) {
  Decoded decoded;
  if (!cache_is_in_use_.test_and_set(std::memory_order_acquire)) {
    decoded = cache_;
    cache_is_in_use_.clear(std::memory_order_release);
  }
  if (decoded.table && decoded.file_identity == file_identity) return decoded;
  return {file_identity, Table::from_description(description, version)};
}

void IndexState::remember(Decoded decoded) {
  if (cache_is_in_use_.test_and_set(std::memory_order_acquire)) return;
  std::swap(cache_, decoded);
  cache_is_in_use_.clear(std::memory_order_release);
}

std::shared_ptr<const SnapshotState> IndexState::snapshot() {
  storage::ReadTransaction transaction = store_->begin_read();
  Decoded decoded = recall(transaction.file_identity(), transaction.description(), transaction.version());
  if (!decoded.contents || decoded.commit != transaction.commit()) {
    decoded.commit = transaction.commit();
    decoded.contents = std::make_shared<const Contents>(
        decoded.table, Manifest::decode(*decoded.table, transaction.root()), decoded.contents.get());
    remember(decoded);
  }
  return std::make_shared<const SnapshotState>(
      SnapshotState{std::move(transaction), std::move(decoded.contents), store_});
}

std::shared_ptr<const Table> IndexState::table_of(const storage::WriteTransaction& transaction) {
  Decoded decoded = recall(transaction.file_identity(), transaction.description(), transaction.version());
  if (!decoded.contents) remember(decoded);
  return decoded.table;
}

}  // namespace detail

Index Index::open(const std::filesystem::path& path, const OpenOptions& options) {
  return guarded([&] {
    Index index(std::make_shared<detail::IndexState>(storage::Store::open(path, options.frozen)));
    static_cast<void>(index.read());  // A catalog that cannot be read should show now.
    return index;
  });
}

const std::filesystem::path& Index::path() const {
  return held(state_, "index").store().path();
}

Snapshot Index::read() const {
  return guarded([&] { return Snapshot(held(state_, "index").snapshot()); });
}

Transaction Index::write(const Resources& resources) const {
  return guarded([&] {
    held(state_, "index").merger().tell_failure(resources);
    return Transaction(std::make_unique<detail::TransactionState>(state_, resources));
  });
}

WriteCost Index::merge(const Resources& resources) const {
  return guarded([&] { return held(state_, "index").merger().finish(resources); });
}

}  // namespace rangefold
