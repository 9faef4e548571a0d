#include "storage/read_transaction.hpp"

#include <mutex>

#include "storage/attachment.hpp"
#include "storage/blob.hpp"
#include "storage/directory.hpp"
#include "storage/failure.hpp"
#include "storage/free_space.hpp"

namespace rangefold::storage {
namespace {

/// Verifies the header and the description's copy, and returns their pages.
PageSet check_own_pages(const PageFile& file, const Pages& pages) {
  const FileHeader header = read_file_header(file.file());
  PageSet own;
  own.insert(0);
  visit_blob(pages, header.description, [&](PageRef ref) {
    pages.verify(ref);
    own.insert(ref.number);
  });
  std::vector<std::byte> description;
  read_blob(pages, header.description, header.description_bytes, description);
  if (header.identity != file.description().identity || description != file.description().bytes) {
    pages.report_damage(0, "it describes another index than the catalog does");
  }
  return own;
}

}  // namespace

struct ReadTransaction::State {
  explicit State(const std::shared_ptr<Attachment>& source) : attachment(source), pinned(source->pin()) {}

  std::shared_ptr<Attachment> attachment;
  Attachment::Pinned pinned;
  std::mutex catalog_mutex;
};

ReadTransaction::ReadTransaction(const std::shared_ptr<Attachment>& attachment)
    : state_(std::make_unique<State>(attachment)),
      pages_(state_->pinned.file->view(state_->pinned.record.header.page_count)) {}

ReadTransaction::ReadTransaction(ReadTransaction&&) noexcept = default;
ReadTransaction& ReadTransaction::operator=(ReadTransaction&&) noexcept = default;
ReadTransaction::~ReadTransaction() = default;

std::uint64_t ReadTransaction::commit() const {
  return state_->pinned.record.header.commit;
}

unsigned ReadTransaction::version() const {
  return state_->pinned.record.version;
}

std::span<const std::byte> ReadTransaction::root() const {
  return state_->pinned.record.root;
}

std::span<const std::byte> ReadTransaction::description() const {
  return state_->pinned.file->description().bytes;
}

std::uint64_t ReadTransaction::file_identity() const {
  return state_->pinned.record.header.identity;
}

PageSet ReadTransaction::free_pages() const {
  require_same_process();
  const std::scoped_lock lock(state_->catalog_mutex);
  return FreeSpace(state_->pinned.catalog, state_->pinned.record.header).all();
}

void ReadTransaction::check(const PageSet& used) const {
  require_same_process();
  state_->attachment->catalog().guard(CatalogUse::writing);
  {
    const std::scoped_lock lock(state_->catalog_mutex);
    static_cast<void>(state_->pinned.catalog.records(""));  // Verifies each one.
  }
  const PageSet own = check_own_pages(*state_->pinned.file, pages_);
  const PageSet free = free_pages();
  for (PageNumber number = 0; number < pages_.count(); ++number) {
    const int claims = int{used.contains(number)} + int{own.contains(number)} + int{free.contains(number)};
    if (claims == 0) pages_.report_damage(number, "it is neither in use nor free");
    if (claims > 1) {
      pages_.report_damage(number, free.contains(number) ? "it is both in use and free" : "it is used twice");
    }
  }
  if (const PageRun beyond = used.next_run(pages_.count())) {
    pages_.report_damage(beyond.first, "it is in use, but was never committed");
  }
}

std::uint64_t ReadTransaction::catalog_bytes() const {
  return state_->attachment->catalog().file().status().disk_bytes;
}

std::uint64_t ReadTransaction::file_bytes() const {
  std::uint64_t total = catalog_bytes() + state_->pinned.file->file().status().disk_bytes;
  for (const std::string_view name : {reader_lock_name, writer_lock_name, note_name}) {
    if (const auto status = status_of(state_->attachment->directory() / name)) total += status->disk_bytes;
  }
  return total;
}

}  // namespace rangefold::storage
