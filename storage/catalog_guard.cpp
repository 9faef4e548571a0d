#include "storage/catalog_guard.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <chrono>
#include <span>
#include <thread>

#include "storage/catalog_walk.hpp"
#include "storage/failure.hpp"
#include "storage/lmdb_layout.hpp"

namespace rangefold::storage {
namespace {

using Metas = std::array<lmdb::Meta, lmdb::meta_pages>;

/// Zeros stand for what the file is too short to hold.
Metas read_metas(const File& file) {
  Metas metas{};
  std::uint64_t offset = 0;
  for (lmdb::Meta& meta : metas) {
    if (!file.read(offset, std::as_writable_bytes(std::span(&meta, 1)))) meta = {};
    offset = meta.page_bytes();
  }
  return metas;
}

/// The fields that matter only in a commit that is used.
void check_commit_fields(const File& file, const lmdb::Meta& meta) {
  require_in_catalog(file, meta.commit % 2,
                     meta.free_tree.flags == lmdb::integer_keys && meta.main_tree.flags == 0 &&
                         meta.last_page >= lmdb::meta_pages &&
                         meta.last_page < max_catalog_bytes / meta.page_bytes(),
                     "has impossible flags or sizes");
}

void check_metas(const File& file, const Metas& metas) {
  const std::uint64_t size_bytes = file.status().size_bytes;
  if (size_bytes == 0) throw_damaged(file.path().native(), "it is empty");
  const std::uint64_t page_size = metas[0].page_bytes();
  for (std::uint64_t page = 0; page < metas.size(); ++page) {
    const lmdb::Meta& meta = metas[page];
    require_in_catalog(file, page,
                       meta.start.flags == lmdb::meta_page && meta.magic == lmdb::magic &&
                           meta.version == lmdb::data_version && meta.page_bytes() == page_size &&
                           std::has_single_bit(page_size) && page_size >= lmdb::min_page_bytes &&
                           page_size <= lmdb::max_page_bytes && size_bytes >= (page + 1) * page_size,
                       "is not the header that it should be");
    require_in_catalog(file, page, meta.commit % 2 == page, "has the wrong commit number");
  }
  const auto [older, newer] = std::minmax(metas[0].commit, metas[1].commit);
  require_in_catalog(file, newer % 2, newer - older == 1, "does not follow on from the other header");
  check_commit_fields(file, metas[newer % 2]);
}

/// Gives `check` the metas. A commit by another process can tear or outdate them, so a fault counts only if
/// they have stayed as they were.
template <class Check>
void with_steady_metas(const File& file, const Check& check) {
  constexpr int max_attempts = 200;
  for (int attempt = 1;; ++attempt) {
    const Metas metas = read_metas(file);
    try {
      check_metas(file, metas);
      check(metas);
      return;
    } catch (const Error& error) {
      if (error.code() != ErrorCode::damaged || attempt == max_attempts) throw;
      std::this_thread::sleep_for(std::chrono::microseconds(200));
      if (read_metas(file) == metas) throw;
    }
  }
}

}  // namespace

void guard_catalog_header(const File& file) {
  with_steady_metas(file, [](const Metas&) {});
}

IdleCatalogPages guard_catalog_trees(const File& file, CatalogUse use, std::uint64_t horizon,
                                     const std::function<std::uint64_t()>& pin) {
  IdleCatalogPages idle;
  with_steady_metas(file, [&](const Metas& metas) {
    const std::uint64_t commit = pin();
    const lmdb::Meta& meta = metas[commit % 2];
    require_in_catalog(file, commit % 2, meta.commit == commit, "has the wrong commit number");
    check_commit_fields(file, meta);
    idle = {walk_catalog(file, meta, use, horizon), meta.page_bytes()};
  });
  return idle;
}

}  // namespace rangefold::storage
