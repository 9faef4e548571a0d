#include "storage/read_transaction.hpp"

#include <algorithm>
#include <optional>
#include <vector>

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

/// Release 0.1 writes to this version, and knows only the readers in LMDB's slots.
constexpr unsigned version_without_pins = 1;

}  // namespace

struct ReadTransaction::State {
  State(const std::shared_ptr<Attachment>& source, Attachment::Newest newest)
      : attachment(source),
        header(newest.record.header),
        version(newest.record.version),
        root(newest.record.root.begin(), newest.record.root.end()),
        file(std::move(newest.file)) {
    if (version == version_without_pins) {
      slot.emplace(std::move(newest.catalog));
    } else if (Pins* pins = source->catalog().pins()) {
      pin.emplace(*pins, header.commit);
    }
  }

  std::shared_ptr<Attachment> attachment;
  CommitHeader header;
  unsigned version;
  std::vector<std::byte> root;
  std::shared_ptr<const PageFile> file;
  // One of these keeps writers off the pages, unless there are none.
  std::optional<Pins::Pin> pin;
  std::optional<CatalogTransaction> slot;
};

ReadTransaction::ReadTransaction(const std::shared_ptr<Attachment>& attachment)
    : state_(std::make_unique<State>(attachment, attachment->read_newest(Attachment::Wanted::pages))),
      pages_(state_->file->view(state_->header.page_count)) {}

ReadTransaction::ReadTransaction(ReadTransaction&&) noexcept = default;
ReadTransaction& ReadTransaction::operator=(ReadTransaction&&) noexcept = default;
ReadTransaction::~ReadTransaction() = default;

std::uint64_t ReadTransaction::commit() const {
  return state_->header.commit;
}

unsigned ReadTransaction::version() const {
  return state_->version;
}

std::span<const std::byte> ReadTransaction::root() const {
  return state_->root;
}

std::span<const std::byte> ReadTransaction::description() const {
  return state_->file->description().bytes;
}

std::uint64_t ReadTransaction::file_identity() const {
  return state_->header.identity;
}

void ReadTransaction::check(const PageSet& used, std::span<const PageStretch> set_aside) const {
  require_same_process();
  state_->attachment->catalog().guard(CatalogUse::writing);
  const PageSet own = check_own_pages(*state_->file, pages_);
  if (const PageStretch beyond = used.next_stretch(pages_.count())) {
    pages_.report_damage(beyond.first, "it is in use, but was never committed");
  }

  // Only the newest commit has lists of free pages. If that is a later one, a page that this one uses may be
  // waiting by now, and one that was free may have been written or set aside since.
  const Attachment::Newest newest = state_->attachment->read_newest(Attachment::Wanted::records);
  static_cast<void>(newest.catalog.records(""));  // Verifies each one.
  const FreeSpace space(newest.catalog, newest.record.header);
  const PageSet free = space.all();
  const bool is_newest = newest.record.header.commit == commit();
  const bool has_lists = newest.record.header.identity == file_identity();
  PageSet aside;
  for (const PageStretch stretch : set_aside) {
    if (stretch.end() > pages_.count() || !aside.insert_stretch(stretch))
      pages_.report_damage(stretch.first, "it is set aside twice, or was never committed");
  }
  for (PageNumber number = 0; number < pages_.count(); ++number) {
    if (used.contains(number) && own.contains(number)) pages_.report_damage(number, "it is used twice");
    if (aside.contains(number)) {
      // No snapshot keeps such a page, so only the newest commit's lists tell anything of it.
      if (used.contains(number) || own.contains(number) || (is_newest && free.contains(number)))
        pages_.report_damage(number, "it is set aside, and also in use or free");
      continue;
    }
    if (!has_lists) continue;
    if (used.contains(number) || own.contains(number)) {
      if ((is_newest ? free : space.reusable()).contains(number)) {
        pages_.report_damage(number, "it is both in use and free");
      }
    } else if (is_newest && !free.contains(number)) {
      pages_.report_damage(number, "it is neither in use nor free");
    }
  }
}

std::uint64_t ReadTransaction::catalog_bytes() const {
  return state_->attachment->catalog().file().status().disk_bytes;
}

std::uint64_t ReadTransaction::file_bytes() const {
  std::uint64_t total = catalog_bytes() + state_->file->file().status().disk_bytes;
  for (const std::string_view name : {reader_lock_name, writer_lock_name, note_name}) {
    if (const auto status = status_of(state_->attachment->directory() / name)) total += status->disk_bytes;
  }
  return total;
}

std::uint64_t ReadTransaction::free_bytes(std::uint64_t used_bytes) const {
  // Free pages may be holes, and only the file system knows which.
  const std::uint64_t on_disk =
      std::min(state_->file->file().status().disk_bytes, pages_.count() * page_bytes);
  const std::uint64_t own_pages = 1 + (description().size() + blob_page_bytes - 1) / blob_page_bytes;
  return on_disk - std::min(on_disk, used_bytes + own_pages * page_bytes);
}

}  // namespace rangefold::storage
