#include "peers/sqlite_rtree.hpp"

#include <sqlite3.h>

#include <stdexcept>
#include <string>

namespace bench {
namespace {

const char* setup_for(SqliteRtree::Use use) {
  if (use == SqliteRtree::Use::warm_reads) return "PRAGMA mmap_size = 2147418112; BEGIN";
  if (use == SqliteRtree::Use::cold_reads) return "BEGIN";
  // At the default of 1,000 pages, nearly every commit of 1,000 rows would be followed by a checkpoint.
  return "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -1048576;"
         "PRAGMA wal_autocheckpoint = 100000; SELECT sum(length(data)) FROM boxes_node;"
         "SELECT sum(nodeno) FROM boxes_rowid; SELECT sum(parentnode) FROM boxes_parent";
}

void bind_window(sqlite3_stmt* statement, const Window& window) {
  int parameter = 0;
  for (const Range& range : window) {
    sqlite3_bind_double(statement, ++parameter, range.low);
    sqlite3_bind_double(statement, ++parameter, range.high);
  }
}

}  // namespace

void SqliteRtree::Release::operator()(sqlite3* database) const {
  sqlite3_close(database);
}

void SqliteRtree::Release::operator()(sqlite3_stmt* statement) const {
  sqlite3_finalize(statement);
}

void SqliteRtree::create(const std::filesystem::path& file, const Table& table) {
  SqliteRtree tree(file,
                   "PRAGMA journal_mode = OFF; PRAGMA cache_size = -1048576;"
                   "CREATE VIRTUAL TABLE boxes USING rtree(id, west, east, south, north)");
  tree.change({}, table, 1);
}

SqliteRtree::SqliteRtree(const std::filesystem::path& file, Use use) : SqliteRtree(file, setup_for(use)) {}

SqliteRtree::SqliteRtree(const std::filesystem::path& file, const char* setup) {
  sqlite3* database = nullptr;
  const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
  const int status = sqlite3_open_v2(file.c_str(), &database, flags, nullptr);
  database_.reset(database);
  require(status == SQLITE_OK);
  execute(setup);

  count_ = prepare("SELECT count(*) FROM boxes WHERE east >= ? AND west <= ? AND north >= ? AND south <= ?");
  insert_ = prepare("INSERT INTO boxes VALUES (?, ?, ?, ?, ?)");
  erase_ = prepare("DELETE FROM boxes WHERE id = ?");
}

std::uint64_t SqliteRtree::count(const Window& window) {
  bind_window(count_.get(), window);
  std::uint64_t matches = 0;
  while (next_row(count_)) matches = sqlite3_column_int64(count_.get(), 0);
  return matches;
}

void SqliteRtree::change(std::span<const std::int64_t> erased, const Table& inserted, std::int64_t first_id) {
  execute("BEGIN");
  for (const std::int64_t id : erased) {
    sqlite3_bind_int64(erase_.get(), 1, id);
    next_row(erase_);
    if (sqlite3_changes(database_.get()) != 1)
      throw std::runtime_error("SQLite did not find a row to delete");
  }
  for (std::size_t row = 0; row < inserted.size(); ++row) {
    int parameter = 0;
    sqlite3_bind_int64(insert_.get(), ++parameter, first_id + static_cast<std::int64_t>(row));
    for (std::size_t dimension = 0; dimension < inserted.dimensions(); ++dimension) {
      sqlite3_bind_double(insert_.get(), ++parameter, inserted.low(dimension)[row]);
      sqlite3_bind_double(insert_.get(), ++parameter, inserted.high(dimension)[row]);
    }
    next_row(insert_);
  }
  execute("COMMIT");
}

void SqliteRtree::require(bool succeeded) const {
  if (!succeeded) throw std::runtime_error(std::string("SQLite: ") + sqlite3_errmsg(database_.get()));
}

void SqliteRtree::execute(const char* sql) {
  require(sqlite3_exec(database_.get(), sql, nullptr, nullptr, nullptr) == SQLITE_OK);
}

SqliteRtree::Statement SqliteRtree::prepare(const char* sql) {
  sqlite3_stmt* statement = nullptr;
  require(sqlite3_prepare_v2(database_.get(), sql, -1, &statement, nullptr) == SQLITE_OK);
  return Statement(statement);
}

/// After the last row the statement is ready for another use.
bool SqliteRtree::next_row(const Statement& statement) {
  if (sqlite3_step(statement.get()) == SQLITE_ROW) return true;
  require(sqlite3_reset(statement.get()) == SQLITE_OK);
  return false;
}

}  // namespace bench
