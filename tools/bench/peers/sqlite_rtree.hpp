#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>

#include "data/table.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace bench {

/// SQLite's R*Tree in two dimensions. It rounds coordinates outwards to float32, so it can match too much.
class SqliteRtree {
 public:
  enum class Use : std::uint8_t {
    warm_reads,  ///< Mapped into memory, inside one read transaction.
    cold_reads,  ///< Not mapped, so that a miss reads a page and not a whole read-ahead window.
    writes,      ///< WAL and synchronous=full, with a warm cache as large as rangefold's default budget.
  };

  /// Inserts the rows in their order: the R*Tree has no bulk load.
  static void create(const std::filesystem::path& file, const Table& table);

  SqliteRtree(const std::filesystem::path& file, Use use);

  std::uint64_t count(const Window& window);

  /// One transaction.
  void change(std::span<const std::int64_t> erased, const Table& inserted, std::int64_t first_id);
  /// Moves what the log holds into the database.
  void checkpoint() { execute("PRAGMA wal_checkpoint(FULL)"); }

 private:
  struct Release {
    void operator()(sqlite3* database) const;
    void operator()(sqlite3_stmt* statement) const;
  };
  using Statement = std::unique_ptr<sqlite3_stmt, Release>;

  SqliteRtree(const std::filesystem::path& file, const char* setup);
  void require(bool succeeded) const;
  void execute(const char* sql);
  Statement prepare(const char* sql);
  bool next_row(const Statement& statement);

  std::unique_ptr<sqlite3, Release> database_;
  Statement count_;
  Statement insert_;
  Statement erase_;
};

}  // namespace bench
