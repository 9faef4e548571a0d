#include "storage/catalog.hpp"

#include <fcntl.h>
#include <lmdb.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <chrono>
#include <list>
#include <thread>

#include "storage/directory.hpp"
#include "storage/failure.hpp"
#include "storage/page.hpp"

namespace rangefold::storage {
namespace {

/// For a process whose address space is limited.
constexpr std::uint64_t small_catalog_map_bytes = std::uint64_t{256} << 20;

struct OpenCatalog {
  std::unique_ptr<Catalog> catalog;
  ProcessMark process;
  std::size_t users = 0;
};

/// Guarded by opening_mutex(). Never destroyed, as handles with static lifetime may outlive it. A child keeps
/// its parent's entries for ever: closing them would disturb the parent's readers and its own locks.
std::list<OpenCatalog>& open_catalogs() {
  static auto* catalogs = new std::list<OpenCatalog>;
  return *catalogs;
}

File open_catalog_file(const std::filesystem::path& directory, OpenMode mode) {
  const auto path = directory / catalog_name;
  if (mode == OpenMode::create) return {path, File::Access::create_new};
  auto file =
      File::open_if_present(path, mode == OpenMode::frozen ? File::Access::read : File::Access::write);
  if (!file) throw_damaged(directory.native(), "its catalog, data.mdb, is missing");
  guard_catalog_header(*file);
  return std::move(*file);
}

std::list<OpenCatalog>::iterator use_shared_catalog(const std::filesystem::path& directory, OpenMode mode) {
  const std::scoped_lock lock(opening_mutex());
  File file = open_catalog_file(directory, mode);
  const FileId id = file.status().id;
  auto& catalogs = open_catalogs();
  auto entry = std::ranges::find_if(catalogs, [&](const OpenCatalog& open) {
    return open.process.is_this_process() && open.catalog->id() == id;
  });
  if (entry == catalogs.end()) {
    entry = catalogs.insert(catalogs.end(), {std::make_unique<Catalog>(std::move(file), mode)});
  }
  ++entry->users;
  return entry;
}

/// Lowers `*context` to the commit that a line of mdb_reader_list names, or to 0 if the line is a strange
/// one.
int note_reader(const char* text, void* context) {
  std::string_view line = text;
  if (line.ends_with('\n')) line.remove_suffix(1);
  const std::string_view last_word = line.substr(line.rfind(' ') + 1);
  if (line == "(no active readers)" || last_word == "txnid" || last_word == "-") return 0;
  std::uint64_t commit = 0;
  const auto parsed = std::from_chars(last_word.data(), last_word.data() + last_word.size(), commit);
  if (parsed.ptr != line.data() + line.size()) commit = 0;
  auto& oldest = *static_cast<std::uint64_t*>(context);
  oldest = std::min(oldest, commit);
  return 0;
}

/// Opens the unnamed database, which reads none of its pages.
int open_database(MDB_env* environment, MDB_dbi& database) {
  MDB_txn* transaction = nullptr;
  int status = mdb_txn_begin(environment, nullptr, MDB_RDONLY, &transaction);
  if (status != 0) return status;
  status = mdb_dbi_open(transaction, nullptr, 0, &database);
  mdb_txn_abort(transaction);
  return status;
}

}  // namespace

std::shared_ptr<Catalog> Catalog::open(const std::filesystem::path& directory, OpenMode mode) {
  if (mode == OpenMode::frozen) return std::make_shared<Catalog>(open_catalog_file(directory, mode), mode);
  const auto entry = use_shared_catalog(directory, mode);
  return {entry->catalog.get(), [entry](Catalog*) {
            const std::scoped_lock lock(opening_mutex());
            if (entry->process.is_this_process() && --entry->users == 0) open_catalogs().erase(entry);
          }};
}

Catalog::Catalog(File file, OpenMode mode) : file_(std::move(file)), id_(file_.status().id), mode_(mode) {
  if (mode != OpenMode::frozen) {
    // LMDB stores into this file through a map. On a full disk that is a signal unless the block exists, and
    // on a cold one it reads the whole table unless the first page is in memory.
    reader_lock_.emplace(file_.path().parent_path() / reader_lock_name, File::Access::write_or_create);
    if (reader_lock_->status().disk_bytes == 0) reader_lock_->reserve(page_bytes);
    reader_lock_->start_reading(0, page_bytes);
  }
  open_environment();
}

void Catalog::open_environment() {
  constexpr int max_attempts = 8;
  const auto directory = file_.path().parent_path();
  const unsigned flags =
      MDB_NOTLS | MDB_NORDAHEAD | (mode_ == OpenMode::frozen ? MDB_RDONLY | MDB_NOLOCK : 0);
  environments_.reserve(environments_.size() + 1);
  std::uint64_t map_bytes = catalog_map_bytes;
  for (int attempt = 1;; ++attempt) {
    MDB_env* created = nullptr;
    int status = mdb_env_create(&created);
    Environment environment(created, mdb_env_close);
    int descriptor = -1;
    MDB_dbi database = 0;
    if (status == 0) status = mdb_env_set_mapsize(created, map_bytes);
    if (status == 0) status = mdb_env_set_maxreaders(created, max_readers);
    if (status == 0) status = mdb_env_open(created, directory.c_str(), flags, 0666);
    if (status == 0) status = mdb_env_get_fd(created, &descriptor);
    if (status == 0 && status_of(descriptor, file_.path()).id != id_) {
      throw Error(ErrorCode::misuse, directory.native() + " was replaced meanwhile: reopen it");
    }
    if (status == 0) status = mdb_reader_check(created, nullptr);
    if (status == 0) status = open_database(created, database);
    if (status == 0) {
      ::fcntl(descriptor, F_SETFD, FD_CLOEXEC);
      environments_.push_back(std::move(environment));
      database_ = database;
      environment_ = created;
      return;
    }
    // An open can fail just because another process is opening or closing.
    const bool may_pass = status == ENOMEM || mode_ == OpenMode::shared;
    if (!may_pass || attempt == max_attempts) throw catalog_failure("open", file_.path(), status);
    if (status == ENOMEM) map_bytes = small_catalog_map_bytes;
    std::this_thread::sleep_for(std::chrono::milliseconds(attempt));
  }
}

/// After a failed write of its header, LMDB refuses every transaction, also those of a new handle.
void Catalog::replace_environment(const MDB_env* failed) {
  const std::scoped_lock lock(opening_mutex());
  if (environment_ != failed) return;
  // LMDB wipes the table of readers if it can lock this byte for itself. It cannot while this lock is held.
  if (!leads_to(file_.path(), id_) || !reader_lock_->try_lock(0, File::Lock::shared)) {
    throw Error(ErrorCode::misuse, "a write to " + file_.path().native() + " failed: reopen the index");
  }
  open_environment();
}

void Catalog::trim(std::uint64_t newest) {
  constexpr std::uint64_t min_catalog_hole_pages = 16;
  const IdleCatalogPages idle = walk(CatalogUse::writing, reuse_horizon(newest));
  idle.pages.for_each_run([&](PageRun run) {
    if (run.count >= min_catalog_hole_pages)
      file_.punch(run.first * idle.page_size, run.count * idle.page_size);
  });
}

IdleCatalogPages Catalog::walk(CatalogUse use, std::uint64_t horizon) {
  std::optional<CatalogTransaction> pinned;
  return guard_catalog_trees(file_, use, horizon, [&] {
    pinned.reset();
    return pinned.emplace(begin_read()).id();
  });
}

CatalogTransaction Catalog::begin_read() {
  return begin(MDB_RDONLY);
}

CatalogTransaction Catalog::begin_write() {
  return begin(0);
}

CatalogTransaction Catalog::begin(unsigned flags) {
  MDB_env* environment = environment_;
  MDB_txn* transaction = nullptr;
  int status = mdb_txn_begin(environment, nullptr, flags, &transaction);
  if (status == MDB_PANIC || status == MDB_READERS_FULL) {
    if (status == MDB_PANIC && mode_ != OpenMode::frozen) replace_environment(environment);
    forget_dead_readers();
    status = mdb_txn_begin(environment_, nullptr, flags, &transaction);
  }
  if (status != 0) throw catalog_failure(flags == 0 ? "write" : "read", file_.path(), status);
  return {transaction, database_, file_.path()};
}

void Catalog::forget_dead_readers() {
  // A failure only puts off the reuse of pages.
  mdb_reader_check(environment_, nullptr);
}

std::uint64_t Catalog::reuse_horizon(std::uint64_t newest) {
  forget_dead_readers();
  std::uint64_t oldest = newest;
  return mdb_reader_list(environment_, note_reader, &oldest) < 0 ? 0 : oldest;
}

}  // namespace rangefold::storage
