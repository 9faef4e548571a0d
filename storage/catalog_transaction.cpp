#include "storage/catalog_transaction.hpp"

#include <fmt/format.h>
#include <lmdb.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <utility>

#include "storage/checksum.hpp"
#include "storage/failure.hpp"
#include "storage/page.hpp"

namespace rangefold::storage {
namespace {

constexpr std::size_t record_checksum_bytes = sizeof(std::uint64_t);

MDB_val lmdb_key(std::string_view key) {
  return {key.size(), const_cast<char*>(key.data())};
}

std::span<const std::byte> bytes_of(const MDB_val& value) {
  return {static_cast<const std::byte*>(value.mv_data), value.mv_size};
}

void require_written(const std::filesystem::path& file, int status) {
  if (status == MDB_MAP_FULL) throw CatalogFull();
  if (status != 0) throw catalog_failure("write", file, status);
}

}  // namespace

std::uint64_t record_checksum(std::string_view key, std::span<const std::byte> value) {
  return checksum(value, checksum(std::as_bytes(std::span(key))));
}

Error catalog_failure(std::string_view action, const std::filesystem::path& file, int status) {
  if (status > 0) return system_failure(action, file, status);
  std::string_view reason = mdb_strerror(status);
  switch (status) {
    case MDB_READERS_FULL:
      reason = "too many snapshots are open: close some";
      break;
    case MDB_CORRUPTED:
    case MDB_INVALID:
    case MDB_NOTFOUND:
    case MDB_PAGE_NOTFOUND:
      return damage(file.native(), reason);
    default:
      break;
  }
  return {ErrorCode::io, fmt::format("cannot {} {}: {}", action, file.native(), reason)};
}

CatalogTransaction::CatalogTransaction(CatalogTransaction&& other) noexcept
    : transaction_(std::exchange(other.transaction_, nullptr)),
      database_(other.database_),
      file_(other.file_),
      process_(other.process_) {}

CatalogTransaction::~CatalogTransaction() {
  // In a child, an abort would clear the parent's reader slot.
  if (transaction_ != nullptr && process_.is_this_process()) mdb_txn_abort(transaction_);
}

std::uint64_t CatalogTransaction::id() const {
  return mdb_txn_id(transaction_);
}

std::span<const std::byte> CatalogTransaction::get(std::string_view key) const {
  MDB_val wanted = lmdb_key(key);
  MDB_val stored{};
  const int status = mdb_get(transaction_, database_, &wanted, &stored);
  if (status == MDB_NOTFOUND) throw_damaged(file_->native(), fmt::format("its {} record is missing", key));
  if (status != 0) throw catalog_failure("read", *file_, status);
  return verified(key, bytes_of(stored)).value;
}

std::vector<CatalogRecord> CatalogTransaction::records(std::string_view key_prefix) const {
  MDB_cursor* opened = nullptr;
  int status = mdb_cursor_open(transaction_, database_, &opened);
  if (status != 0) throw catalog_failure("read", *file_, status);
  const std::unique_ptr<MDB_cursor, void (*)(MDB_cursor*)> cursor(opened, mdb_cursor_close);

  std::vector<CatalogRecord> found;
  MDB_val key = lmdb_key(key_prefix);
  MDB_val stored{};
  status = mdb_cursor_get(opened, &key, &stored, key_prefix.empty() ? MDB_FIRST : MDB_SET_RANGE);
  for (; status == 0; status = mdb_cursor_get(opened, &key, &stored, MDB_NEXT)) {
    const std::string_view name(static_cast<const char*>(key.mv_data), key.mv_size);
    if (!name.starts_with(key_prefix)) return found;
    found.push_back(verified(name, bytes_of(stored)));
  }
  if (status != MDB_NOTFOUND) throw catalog_failure("read", *file_, status);
  return found;
}

void CatalogTransaction::put(std::string_view key, std::span<const std::byte> value) {
  MDB_val name = lmdb_key(key);
  MDB_val room{value.size() + record_checksum_bytes, nullptr};
  const int status = mdb_put(transaction_, database_, &name, &room, MDB_RESERVE);
  require_written(*file_, status);
  store(std::ranges::copy(value, static_cast<std::byte*>(room.mv_data)).out, record_checksum(key, value));
}

void CatalogTransaction::erase(std::string_view key) {
  MDB_val name = lmdb_key(key);
  const int status = mdb_del(transaction_, database_, &name, nullptr);
  require_written(*file_, status);
}

CatalogTransaction::Outcome CatalogTransaction::commit() {
  MDB_env* environment = mdb_txn_env(transaction_);
  const int status = mdb_txn_commit(std::exchange(transaction_, nullptr));
  if (status == 0) return {};
  if (status == MDB_MAP_FULL) throw CatalogFull();

  // LMDB does not say which step failed, but only the last one makes it refuse all further transactions.
  MDB_txn* probe = nullptr;
  const int probe_status = mdb_txn_begin(environment, nullptr, 0, &probe);
  if (probe_status == 0) mdb_txn_abort(probe);
  const bool may_be_stored = probe_status != 0;
  return {.status = status,
          .may_be_stored = may_be_stored,
          .sync_may_have_failed = may_be_stored || (status > 0 && status != EFBIG && status != ENOMEM)};
}

CatalogRecord CatalogTransaction::verified(std::string_view key, std::span<const std::byte> stored) const {
  if (stored.size() >= record_checksum_bytes) {
    const auto value = stored.first(stored.size() - record_checksum_bytes);
    const auto expected = load<std::uint64_t>(stored.data() + value.size());
    if (checksums_agree(record_checksum(key, value), expected)) return {key, value, expected};
  }
  throw_damaged(file_->native(), fmt::format("a record of commit {} does not match its checksum", id()));
}

}  // namespace rangefold::storage
