#include "storage/store.hpp"

#include <fmt/format.h>

#include <unordered_set>

#include "storage/attachment.hpp"
#include "storage/directory.hpp"
#include "storage/writer_lock.hpp"

namespace rangefold::storage {
namespace {

/// All handles of the process. Guarded by brief_mutex(), and never destroyed.
struct Stores {
  std::unordered_set<Store*> all;
  std::uint64_t uses = 0;
};

Stores& stores_of_process() {
  static auto* stores = new Stores;
  return *stores;
}

/// Files are opened by name, one by one, so an index that is replaced meanwhile can look damaged.
std::shared_ptr<Attachment> attach_to_one_index(const std::filesystem::path& directory, OpenMode mode) {
  for (;;) {
    // Held open, so that its number cannot pass to a later folder.
    const auto folder = File::open_if_present(directory, File::Access::read);
    try {
      return std::make_shared<Attachment>(directory, mode);
    } catch (const Error&) {
      if (!folder || leads_to(directory, folder->status().id)) throw;
    }
  }
}

}  // namespace

std::shared_ptr<Store> Store::open(const std::filesystem::path& directory, bool frozen) {
  auto store = std::make_shared<Store>(Key{}, index_path(directory), frozen);
  store->attach();
  return store;
}

Store::Store(Key, std::filesystem::path directory, bool frozen)
    : path_(std::move(directory)), frozen_(frozen) {
  const std::scoped_lock lock(brief_mutex());
  stores_of_process().all.insert(this);
}

Store::~Store() {
  const std::scoped_lock lock(brief_mutex());
  stores_of_process().all.erase(this);
}

ReadTransaction Store::begin_read() {
  auto current = attachment();
  if (current->was_replaced()) current = attach();
  for (;;) {
    try {
      return ReadTransaction(current);
    } catch (const Error&) {
      if (current->is_at_path()) throw;
    }
    current = attach();
  }
}

WriteTransaction Store::begin_write(const std::function<void()>& waiting) {
  auto current = attachment();
  if (!current->is_at_path()) current = attach();
  current->require_writable();
  auto lock = WriterLock::acquire(path_, waiting);
  // Replacing an index takes its lock, so from here on the path keeps its meaning.
  current = attachment();
  if (!current->is_at_path()) current = attach();
  return {std::move(current), std::move(lock)};
}

std::shared_ptr<Attachment> Store::attachment() {
  {
    const std::scoped_lock lock(brief_mutex());
    last_use_ = ++stores_of_process().uses;
    if (attachment_ && attachment_->is_this_process()) return attachment_;
  }
  return attach();
}

std::shared_ptr<Attachment> Store::attach() {
  while (descriptors_are_scarce() && detach_idlest()) {
  }
  std::shared_ptr<Attachment> fresh;
  try {
    fresh = attach_to_one_index(path_, frozen_ ? OpenMode::frozen : OpenMode::shared);
  } catch (const Error& error) {
    if (frozen_ || error.code() != ErrorCode::permission_denied) throw;
    throw Error(error.code(),
                fmt::format("{}. Even reading takes a lock; if nobody is writing to this index, "
                            "{} reads it without write permission",
                            error.message().marked(), mention_switch("frozen")));
  }
  auto previous = fresh;  // Released after the lock, as closing a catalog takes opening_mutex().
  const std::scoped_lock lock(brief_mutex());
  attachment_.swap(previous);
  last_use_ = ++stores_of_process().uses;
  return fresh;
}

bool Store::detach_idlest() {
  std::shared_ptr<Attachment> closed;  // Released after the lock, too.
  const std::scoped_lock lock(brief_mutex());
  Store* idlest = nullptr;
  for (Store* store : stores_of_process().all) {
    // One that refuses writes would forget that.
    const bool is_idle = store->attachment_.use_count() == 1 && !store->attachment_->refuses_writes();
    if (is_idle && (idlest == nullptr || store->last_use_ < idlest->last_use_)) idlest = store;
  }
  if (idlest != nullptr) closed.swap(idlest->attachment_);
  return idlest != nullptr;
}

}  // namespace rangefold::storage
