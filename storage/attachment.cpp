#include "storage/attachment.hpp"

#include <fmt/format.h>

#include "storage/build_folder.hpp"
#include "storage/directory.hpp"
#include "storage/failure.hpp"

namespace rangefold::storage {

Attachment::Attachment(std::filesystem::path directory, OpenMode mode)
    : directory_(std::move(directory)), catalog_path_(directory_ / catalog_name), mode_(mode) {
  if (mode == OpenMode::create) {
    catalog_ = Catalog::open(directory_, mode);
    note_file_.emplace(directory_ / note_name, File::Access::create_new);
    return;
  }
  require_index(directory_);
  const CommitNote note = read_note(directory_);
  catalog_ = Catalog::open(directory_, mode);
  catalog_->guard(CatalogUse::reading);
  first_commit_ = catalog_->begin_read().id();
  static_cast<void>(read_newest(Wanted::pages, note));
}

bool Attachment::is_at_path() const {
  return leads_to(catalog_path_, catalog_->id());
}

bool Attachment::was_replaced() const {
  return !catalog_->file().status().has_name && status_of(catalog_path_);
}

Attachment::Newest Attachment::read_newest(Wanted wanted, CommitNote note) {
  constexpr int max_attempts = 100;
  for (int attempt = 1;; ++attempt) {
    CatalogTransaction catalog = catalog_->begin_read();
    try {
      const CommitRecord record = read_commit(catalog, catalog.id(), note);
      const Opened needed = catalog.id() == first_commit_ ? Opened::at_first_commit : Opened::at_later_commit;
      auto file = wanted == Wanted::pages ? page_file(catalog, record.header, needed) : nullptr;
      return {std::move(catalog), record, std::move(file)};
    } catch (const Error& error) {
      // A reader that stalls as it begins can find a later commit's record, or its page file gone after a
      // rebuild. Neither is damage, and both need a later commit.
      const bool may_be_a_race = error.code() == ErrorCode::damaged && attempt < max_attempts;
      if (!may_be_a_race || catalog_->begin_read().id() == catalog.id()) throw;
    }
  }
}

std::shared_ptr<const PageFile> Attachment::page_file(const CatalogTransaction& catalog,
                                                      const CommitHeader& commit, Opened needed) {
  std::shared_ptr<const PageFile> pages;
  {
    const std::scoped_lock lock(brief_mutex());
    if (opened_ >= needed) pages = page_file_;
  }
  if (!pages || pages->description().identity != commit.identity) {
    const auto path = page_file_path(directory_, commit.generation);
    auto file =
        File::open_if_present(path, needed == Opened::for_writing ? File::Access::write : File::Access::read);
    if (!file)
      throw_damaged(directory_.native(),
                    fmt::format("its page file, {}, is missing", path.filename().native()));
    if (read_file_header(*file).identity != commit.identity) {
      throw_damaged(path.native(), "page 0 says that it belongs to another index");
    }
    Description description = read_description(catalog);
    if (description.identity != commit.identity) {
      throw_damaged(catalog_path_.native(), "its description is that of another page file");
    }
    pages = std::make_shared<const PageFile>(std::move(*file), std::move(description));
    remember(pages, needed);
  }
  pages->require_committed(commit.page_count);
  return pages;
}

void Attachment::remember(std::shared_ptr<const PageFile> file, Opened opened) {
  const std::scoped_lock lock(brief_mutex());
  page_file_.swap(file);
  opened_ = opened;
}

void Attachment::prepare_for_writing() {
  if (is_prepared_) return;
  static_cast<void>(catalog_->begin_write());  // Publishes a killed writer's last commit, if need be.
  catalog_->guard(CatalogUse::writing);
  note_file_.emplace(open_or_make(directory_, note_name));
  const Newest newest = read_newest(Wanted::records, read_note(*note_file_));
  const auto pages = writable_page_file(newest.catalog, newest.record.header);
  // After a killed writer or a failed sync the disk may hold another commit than the cache, and need what is
  // about to be cleared or overwritten.
  try {
    catalog_->file().sync();
  } catch (const Error& error) {
    refuse_writes(error.what());
    throw Error(error.code(), fmt::format("{}. Nothing was changed: reopen the index", error.what()));
  }
  best_effort([&] {
    const std::uint64_t committed_bytes = newest.record.header.page_count * page_bytes;
    if (pages->file().status().size_bytes > committed_bytes) pages->file().truncate(committed_bytes);
    remove_other_generations(directory_, newest.record.header.generation);
    BuildFolder::clear_abandoned(real_path(directory_));
  });
  is_prepared_ = true;
}

void Attachment::refuse_writes(std::string_view cause) noexcept {
  if (refuses_writes_) return;
  best_effort([&] { cause_of_refusal_ = cause; });
  refuses_writes_ = true;
}

void Attachment::require_writable() const {
  if (mode_ == OpenMode::frozen) {
    throw Error(ErrorCode::misuse, directory_.native() + " was opened frozen, for reading only");
  }
  if (refuses_writes_) {
    throw Error(ErrorCode::misuse,
                fmt::format("a sync of {} failed ({}), so this handle no longer writes: reopen the index",
                            directory_.native(), cause_of_refusal_));
  }
}

}  // namespace rangefold::storage
