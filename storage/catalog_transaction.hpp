#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "rangefold/error.hpp"
#include "storage/process.hpp"

struct MDB_txn;

namespace rangefold::storage {

/// Verified, and valid until its transaction next writes or ends.
struct CatalogRecord {
  std::string_view key;
  std::span<const std::byte> value;  ///< Not aligned.
  std::uint64_t checksum = 0;
};

[[nodiscard]] std::uint64_t record_checksum(std::string_view key, std::span<const std::byte> value);

/// What one of LMDB's status codes means to a user.
[[nodiscard]] Error catalog_failure(std::string_view action, const std::filesystem::path& file, int status);

/// A write has outgrown the catalog's map. Catalog::write deals with it.
struct CatalogFull : std::exception {};

/// An LMDB transaction, over records that are checksummed with their keys. It serves one thread at a time,
/// and one that writes must end on the thread that began it. It must not outlive its Catalog.
class CatalogTransaction {
 public:
  CatalogTransaction(MDB_txn* transaction, unsigned database, const std::filesystem::path& file)
      : transaction_(transaction), database_(database), file_(&file) {}
  CatalogTransaction(CatalogTransaction&& other) noexcept;
  CatalogTransaction& operator=(CatalogTransaction&&) = delete;
  ~CatalogTransaction();

  /// The commit that it reads, or is making.
  [[nodiscard]] std::uint64_t id() const;
  [[nodiscard]] const std::filesystem::path& file() const { return *file_; }

  /// A missing record is ErrorCode::damaged.
  [[nodiscard]] std::span<const std::byte> get(std::string_view key) const;
  /// In the order of their keys.
  [[nodiscard]] std::vector<CatalogRecord> records(std::string_view key_prefix) const;

  // These three may throw CatalogFull.

  void put(std::string_view key, std::span<const std::byte> value);
  void erase(std::string_view key);

  struct Outcome {
    int status = 0;              ///< LMDB's; 0 if the commit is durable.
    bool may_be_stored = false;  ///< The failure came in the last step, which decides the commit.
    bool sync_may_have_failed = false;
  };
  /// Ends the transaction, whatever the outcome.
  [[nodiscard]] Outcome commit();

 private:
  [[nodiscard]] CatalogRecord verified(std::string_view key, std::span<const std::byte> stored) const;

  MDB_txn* transaction_;
  unsigned database_;
  const std::filesystem::path* file_;
  ProcessMark process_;
};

}  // namespace rangefold::storage
