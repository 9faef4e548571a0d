#include "storage/catalog.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <lmdb.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <chrono>
#include <list>
#include <thread>

#include "storage/directory.hpp"
#include "storage/failure.hpp"
#include "storage/page.hpp"

namespace rangefold::storage {
namespace {

constexpr std::uint64_t min_catalog_map_bytes = std::uint64_t{2} << 20;
/// A map is this many times its file, or the map that it replaces. Each takes three descriptors.
constexpr std::uint64_t catalog_map_factor = 4;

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

/// Opens the unnamed database, which reads none of its pages.
int open_database(MDB_env* environment, MDB_dbi& database) {
  MDB_txn* transaction = nullptr;
  int status = mdb_txn_begin(environment, nullptr, MDB_RDONLY, &transaction);
  if (status != 0) return status;
  status = mdb_dbi_open(transaction, nullptr, 0, &database);
  mdb_txn_abort(transaction);
  return status;
}

Error opening_failure(const std::filesystem::path& file, int status) {
  // LMDB marks each process by a lock on the byte at its id, and this is its word for one that is taken.
  if (status != EAGAIN) return catalog_failure("open", file, status);
  return {ErrorCode::io,
          fmt::format(
              "cannot open {}: a process in another PID namespace, such as another container, has it open "
              "and has the same id as this one, {}. Run both in one namespace (with Docker, "
              "--pid=container:NAME or --pid=host), or, if nobody is writing to it, read it with {}",
              file.parent_path().native(), ::getpid(), mention_switch("frozen"))};
}

}  // namespace

std::shared_ptr<Catalog> Catalog::open(const std::filesystem::path& directory, OpenMode mode) {
  if (mode == OpenMode::frozen) return std::make_shared<Catalog>(open_catalog_file(directory, mode), mode);
  [[maybe_unused]] static const int watching = ::pthread_atfork(nullptr, nullptr, close_slots_in_child);
  std::unique_lock lock(opening_mutex());
  File file = open_catalog_file(directory, mode);
  const FileId id = file.status().id;
  auto& catalogs = open_catalogs();
  auto entry = std::ranges::find_if(catalogs, [&](const OpenCatalog& open) {
    return open.process.is_this_process() && open.catalog->id() == id;
  });
  if (entry == catalogs.end()) {
    entry = catalogs.insert(catalogs.end(), {std::make_unique<Catalog>(std::move(file), mode)});
  } else {
    entry->catalog->directory_ = directory;
  }
  ++entry->users;
  lock.unlock();
  return {entry->catalog.get(), [entry](Catalog*) {
            const std::scoped_lock closing(opening_mutex());
            if (entry->process.is_this_process() && --entry->users == 0) open_catalogs().erase(entry);
          }};
}

void Catalog::close_slots_in_child() {
  for (const OpenCatalog& open : open_catalogs()) open.catalog->readers_->close_in_child();
}

Catalog::Catalog(File file, OpenMode mode)
    : file_(std::move(file)), id_(file_.status().id), mode_(mode), directory_(file_.path().parent_path()) {
  if (mode != OpenMode::frozen) readers_.emplace(directory_);
  open_environment(min_catalog_map_bytes);
}

void Catalog::open_environment(std::uint64_t min_map_bytes) {
  constexpr int max_attempts = 8;
  const unsigned flags =
      MDB_NOTLS | MDB_NORDAHEAD | (mode_ == OpenMode::frozen ? MDB_RDONLY | MDB_NOLOCK : 0);
  environments_.reserve(environments_.size() + 1);
  for (int attempt = 1;; ++attempt) {
    const std::uint64_t wanted_bytes = catalog_map_factor * std::bit_ceil(file_.status().size_bytes);
    const std::uint64_t map_bytes = std::min(std::max(min_map_bytes, wanted_bytes), max_catalog_bytes);
    MDB_env* created = nullptr;
    int status = mdb_env_create(&created);
    Environment environment(created, mdb_env_close);
    int descriptor = -1;
    MDB_dbi database = 0;
    if (status == 0) status = mdb_env_set_mapsize(created, map_bytes);
    if (status == 0) status = mdb_env_set_maxreaders(created, ReaderSlots::slots);
    if (status == 0) status = mdb_env_open(created, directory_.c_str(), flags, 0666);
    if (status == 0) status = mdb_env_get_fd(created, &descriptor);
    if (status == 0 && status_of(descriptor, file_.path()).id != id_) {
      throw Error(ErrorCode::misuse, directory_.native() + " was replaced meanwhile: reopen it");
    }
    if (status == 0) status = mdb_reader_check(created, nullptr);
    if (status == 0 && readers_) readers_->require_room(created);
    if (status == 0) status = open_database(created, database);
    if (status == 0) {
      ::fcntl(descriptor, F_SETFD, FD_CLOEXEC);
      environments_.push_back(std::move(environment));
      database_ = database;
      environment_ = created;
      return;
    }
    // An open can fail just because another process is opening or closing.
    if (mode_ != OpenMode::shared || attempt == max_attempts) throw opening_failure(file_.path(), status);
    std::this_thread::sleep_for(std::chrono::milliseconds(attempt));
  }
}

/// After a failed write of its header, LMDB refuses every transaction, also those of a new handle. Nor can it
/// enlarge a map under the transactions of other threads.
void Catalog::replace_environment(const MDB_env* failed, std::uint64_t min_map_bytes) {
  const std::scoped_lock lock(opening_mutex());
  if (environment_ != failed) return;
  if (!leads_to(directory_ / catalog_name, id_) || (readers_ && !readers_->mark_in_use())) {
    throw Error(ErrorCode::misuse,
                directory_.native() + " was moved or replaced meanwhile: reopen the index");
  }
  open_environment(min_map_bytes);
}

void Catalog::grow() {
  MDB_env* environment = environment_;
  MDB_envinfo info{};
  mdb_env_info(environment, &info);
  if (info.me_mapsize >= max_catalog_bytes) {
    throw Error(ErrorCode::io,
                "cannot write " + file_.path().native() +
                    ": it is full, as a snapshot has stayed open over very many commits: close "
                    "that snapshot");
  }
  replace_environment(environment, catalog_map_factor * info.me_mapsize);
}

void Catalog::trim(std::uint64_t newest) {
  constexpr std::uint64_t min_catalog_hole_pages = 16;
  const std::optional<CommitSet> read = ReaderSlots::commits_in_slots(environment_);
  if (!read) return;
  const IdleCatalogPages idle =
      walk(CatalogUse::writing, read->empty() ? newest : std::min(newest, *read->begin()));
  idle.pages.for_each_stretch([&](PageStretch stretch) {
    if (stretch.count >= min_catalog_hole_pages)
      file_.punch(stretch.first * idle.page_size, stretch.count * idle.page_size);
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

CatalogTransaction::Outcome Catalog::write(const std::function<void(CatalogTransaction&)>& fill) {
  for (;;) {
    try {
      CatalogTransaction records = begin_write();
      fill(records);
      return records.commit();
    } catch (const CatalogFull&) {
      grow();
    }
  }
}

CatalogTransaction Catalog::begin(unsigned flags) {
  constexpr int max_attempts = 8;
  for (int attempt = 1;; ++attempt) {
    MDB_env* environment = environment_;
    if (readers_ && flags == MDB_RDONLY) readers_->require_room(environment);
    MDB_txn* transaction = nullptr;
    const int status = mdb_txn_begin(environment, nullptr, flags, &transaction);
    if (status == 0) return {transaction, database_, file_.path()};
    const bool needs_another = status == MDB_PANIC || status == MDB_MAP_RESIZED;
    if ((!needs_another && status != MDB_READERS_FULL) || attempt == max_attempts) {
      throw catalog_failure(flags == 0 ? "write" : "read", file_.path(), status);
    }
    if (needs_another) {
      replace_environment(environment, min_catalog_map_bytes);
    } else {
      // Most slots are held only while a snapshot begins.
      std::this_thread::sleep_for(std::chrono::milliseconds(attempt));
    }
    forget_dead_readers();
  }
}

void Catalog::forget_dead_readers() {
  // A failure only puts off the reuse of pages.
  mdb_reader_check(environment_, nullptr);
}

std::optional<CommitSet> Catalog::commits_to_keep(std::uint64_t newest) {
  // In this order: a reader has its pin before it gives up its slot, so one or the other is seen.
  std::optional<CommitSet> commits = ReaderSlots::commits_in_slots(environment_);
  if (!commits) return std::nullopt;
  readers_->pins().collect(newest, *commits);
  commits->erase(commits->lower_bound(newest), commits->end());
  commits->insert(newest - 1);
  return commits;
}

}  // namespace rangefold::storage
