#include "storage/write_transaction.hpp"

#include <fmt/format.h>
#include <lmdb.h>

#include <functional>
#include <random>

#include "storage/attachment.hpp"
#include "storage/blob.hpp"
#include "storage/directory.hpp"
#include "storage/failure.hpp"
#include "storage/page_ledger.hpp"
#include "storage/rights.hpp"
#include "storage/trimming.hpp"
#include "storage/writer_lock.hpp"

namespace rangefold::storage {
namespace {

/// A commit that frees this many pages, and this share of the file, is followed by an empty one.
constexpr std::uint64_t settle_above_pages = 128;
constexpr std::uint64_t settle_above_one_in = 32;

std::uint64_t random_identity() {
  std::random_device source;
  return std::uniform_int_distribution<std::uint64_t>(1)(source);
}

}  // namespace

class WriteTransaction::State final : public PageSupply {
 public:
  State(std::shared_ptr<Attachment> attachment, std::unique_ptr<WriterLock> lock)
      : lock_(std::move(lock)), attachment_(std::move(attachment)) {}
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() override { end(); }

  void begin_from_newest();
  void start_new_file(std::span<const std::byte> description);
  WriteCounts commit(std::span<const std::byte> root);
  /// Rolls back unless the commit may be stored, and lets the next writer in.
  void end() noexcept;

  void require_same_process() const { process_.require_this_process(); }
  void note_thread() noexcept {
    if (lock_) lock_->note_thread();
  }
  [[nodiscard]] Attachment& attachment() const {
    require_same_process();
    if (!attachment_) throw Error(ErrorCode::misuse, "this transaction has ended");
    return *attachment_;
  }
  [[nodiscard]] PageLedger& ledger() const {
    static_cast<void>(attachment());
    return *ledger_;
  }
  [[nodiscard]] PageStretch reserve(std::uint64_t wanted) override { return ledger().reserve(wanted); }
  void write(PageStretch reserved, std::span<const PageBuffer> pages) override {
    ledger().write(reserved, pages);
  }
  [[nodiscard]] std::uint64_t commit_number() const override { return base_.commit + 1; }
  [[nodiscard]] Pages pages() override { return ledger().view(); }
  void free(PageRef ref) override { ledger().free(ref.number); }
  void recycle() override { ledger().recycle(); }
  [[nodiscard]] const WriterLock& lock() const { return *lock_; }
  [[nodiscard]] std::span<const std::byte> root() const { return root_; }
  [[nodiscard]] unsigned version() const { return has_new_file_ ? format_version : base_version_; }
  [[nodiscard]] const Description& description() const { return ledger_->file()->description(); }

 private:
  [[nodiscard]] FreeSpace load_free_space() const;
  void sync_pages();
  void release_pages(FreeSpace& free_space, std::uint64_t newest) const;
  /// `fill` writes the other records, and may be called more than once.
  void commit_catalog(const CommitRecord& record, const std::function<void(CatalogTransaction&)>& fill);
  void reclaim_space(CommitRecord record);

  std::unique_ptr<WriterLock> lock_;
  std::shared_ptr<Attachment> attachment_;  ///< Null once ended.
  ProcessMark process_;
  CommitHeader base_;
  unsigned base_version_ = format_version;
  std::vector<std::byte> root_;
  std::unique_ptr<PageLedger> ledger_;
  std::unique_ptr<PageLedger> old_file_ledger_;
  bool has_new_file_ = false;
  bool may_be_stored_ = false;
};

void WriteTransaction::State::begin_from_newest() {
  attachment_->require_writable();
  attachment_->prepare_for_writing();
  // LMDB cannot reuse its own pages either while a dead reader keeps a slot.
  attachment_->catalog().forget_dead_readers();
  const CommitNote note = read_note(attachment_->note_file());
  const CatalogTransaction catalog = attachment_->catalog().begin_write();
  const CommitRecord record = read_commit(catalog, catalog.id() - 1, note);
  base_ = record.header;
  base_version_ = record.version;
  root_.assign(record.root.begin(), record.root.end());
  ledger_ = std::make_unique<PageLedger>(attachment_->writable_page_file(catalog, base_), base_.page_count,
                                         [this] { return load_free_space(); });
}

FreeSpace WriteTransaction::State::load_free_space() const {
  FreeSpace free_space(attachment_->catalog().begin_write(), base_);
  release_pages(free_space, base_.commit);
  return free_space;
}

void WriteTransaction::State::release_pages(FreeSpace& free_space, std::uint64_t newest) const {
  if (const auto kept = attachment_->catalog().commits_to_keep(newest)) {
    free_space.release(*kept, ledger_->file()->file());
  }
}

void WriteTransaction::State::start_new_file(std::span<const std::byte> description) {
  const std::filesystem::path& directory = attachment().directory();
  if (has_new_file_) throw Error(ErrorCode::misuse, "a transaction can start only one new page file");
  if (ledger_) ledger_->recycle();  // Refuses a sink that still holds pages of the old file.
  remove_other_generations(directory, base_.generation);
  has_new_file_ = true;
  auto file = std::make_shared<const PageFile>(
      create_with(page_file_path(directory, base_.generation + 1),
                  rights_of(page_file_path(directory, base_.generation))),
      Description{random_identity(), {description.begin(), description.end()}});
  auto ledger = std::make_unique<PageLedger>(std::move(file), 1, [] { return FreeSpace(); });
  old_file_ledger_ = std::exchange(ledger_, std::move(ledger));
}

WriteCounts WriteTransaction::State::commit(std::span<const std::byte> root) {
  ledger().finish(commit_number());
  sync_pages();

  CommitRecord record{base_, root, version()};
  record.header.commit = commit_number();
  record.header.page_count = ledger_->page_count();
  if (has_new_file_) {
    ++record.header.generation;
    record.header.identity = description().identity;
  }
  commit_catalog(record, [&](CatalogTransaction& catalog) {
    if (has_new_file_) write_description(catalog, description());
    if (const FreeSpace* free_space = ledger_->free_space()) {
      record.header.free_space_digest = free_space->save(catalog);
    } else if (has_new_file_) {
      record.header.free_space_digest = FreeSpace().save(catalog);
    }
  });

  // The commit is durable, so nothing from here on may fail it.
  if (has_new_file_) {
    attachment_->adopt(ledger_->file());
    best_effort([&] { remove_other_generations(attachment_->directory(), record.header.generation); });
    best_effort([&] { attachment_->catalog().trim(record.header.commit); });
  }
  if (ledger_->free_space() != nullptr) best_effort([&] { reclaim_space(record); });
  return ledger_->counts();
}

void WriteTransaction::State::sync_pages() {
  try {
    if (has_new_file_ || ledger_->counts().pages_written > 0 || ledger_->page_count() > base_.page_count)
      ledger_->file()->file().sync();
    if (has_new_file_) sync_folder(attachment_->directory());
  } catch (const Error& error) {
    attachment_->refuse_writes(error.what());
    throw Error(error.code(),
                fmt::format("{}. Nothing was committed: reopen the index to write again", error.what()));
  }
}

void WriteTransaction::State::commit_catalog(const CommitRecord& record,
                                             const std::function<void(CatalogTransaction&)>& fill) {
  Catalog& catalog = attachment_->catalog();
  const CatalogTransaction::Outcome outcome = catalog.write([&](CatalogTransaction& records) {
    if (records.id() != record.header.commit) {
      throw Error(ErrorCode::io, "another writer changed " + attachment_->directory().native() +
                                     " meanwhile: a lock file must not be removed while the index is in use");
    }
    fill(records);
    write_commit(records, record);
  });
  may_be_stored_ = may_be_stored_ || outcome.status == 0 || outcome.may_be_stored;
  if (outcome.status == 0) {
    best_effort(
        [&] { write_note(attachment_->note_file(), {record.header.commit, record.header.generation}); });
    return;
  }
  if (!outcome.sync_may_have_failed) throw catalog_failure("write", catalog.file().path(), outcome.status);
  attachment_->refuse_writes(mdb_strerror(outcome.status));
  const std::string cause = catalog_failure("write", catalog.file().path(), outcome.status).what();
  if (outcome.may_be_stored) {
    throw Error(ErrorCode::commit_unknown,
                cause +
                    ". The outcome is unknown: the commit is stored whole or not at all. Reopen the index to "
                    "see which");
  }
  throw Error(ErrorCode::io, cause + ". Nothing was committed: reopen the index to write again");
}

/// What a commit frees is kept until one more has been made. Without an empty commit in between, batches that
/// rewrite every page would need room for three copies.
void WriteTransaction::State::reclaim_space(CommitRecord record) {
  FreeSpace& free_space = *ledger_->free_space();
  const std::uint64_t used_pages = record.header.page_count - free_space.reusable().size();
  if (ledger_->pages_freed() >= std::max(settle_above_pages, used_pages / settle_above_one_in)) {
    ++record.header.commit;
    commit_catalog(record, [](CatalogTransaction&) {});
  }
  release_pages(free_space, record.header.commit);
  trim_page_file(ledger_->file()->file(), record.header.page_count, free_space, ledger_->pages_freed());
}

void WriteTransaction::State::end() noexcept {
  if (attachment_ && process_.is_this_process() && !may_be_stored_) {
    best_effort([&] {
      if (has_new_file_) remove_file(page_file_path(attachment_->directory(), base_.generation + 1));
      if (const auto& ledger = old_file_ledger_ ? old_file_ledger_ : ledger_) ledger->roll_back();
    });
  }
  attachment_.reset();
  lock_.reset();
}

WriteTransaction::WriteTransaction(std::shared_ptr<Attachment> attachment, std::unique_ptr<WriterLock> lock)
    : state_(std::make_unique<State>(std::move(attachment), std::move(lock))) {
  state_->begin_from_newest();
}

WriteTransaction::WriteTransaction(std::shared_ptr<Attachment> attachment,
                                   std::span<const std::byte> description)
    : state_(std::make_unique<State>(std::move(attachment), nullptr)) {
  start_new_file(description);
}

WriteTransaction::WriteTransaction(WriteTransaction&&) noexcept = default;
WriteTransaction& WriteTransaction::operator=(WriteTransaction&&) noexcept = default;
WriteTransaction::~WriteTransaction() = default;

Pages WriteTransaction::pages() {
  return state_->pages();
}

std::uint64_t WriteTransaction::commit_number() const {
  return state_->commit_number();
}

std::span<const std::byte> WriteTransaction::root() const {
  return state_->root();
}

std::span<const std::byte> WriteTransaction::description() const {
  return state_->description().bytes;
}

std::uint64_t WriteTransaction::file_identity() const {
  return state_->description().identity;
}

unsigned WriteTransaction::version() const {
  return state_->version();
}

void WriteTransaction::require_same_process() const {
  state_->require_same_process();
}

void WriteTransaction::note_thread() noexcept {
  state_->note_thread();
}

void WriteTransaction::free(PageRef ref) {
  state_->free(ref);
}

void WriteTransaction::recycle() {
  state_->recycle();
}

void WriteTransaction::start_new_file(std::span<const std::byte> description) {
  try {
    state_->start_new_file(description);
    PageSink sink(*this, 0);
    const FileHeader header{file_identity(), write_blob(sink, description), description.size()};
    sink.flush();
    write_file_header(state_->ledger().file()->file(), header, commit_number());
  } catch (...) {
    state_->end();
    throw;
  }
}

std::uint64_t WriteTransaction::available_bytes() const {
  return available_bytes_at(state_->attachment().directory());
}

WriteCounts WriteTransaction::commit(std::span<const std::byte> root) {
  try {
    const WriteCounts counts = state_->commit(root);
    state_->end();
    return counts;
  } catch (...) {
    state_->end();
    throw;
  }
}

WriteTransaction::operator PageSupply&() {
  return *state_;
}

Allotment WriteTransaction::set_aside(std::uint64_t pages) {
  return state_->ledger().set_aside(pages);
}

std::unique_ptr<Draft> WriteTransaction::begin_draft(const Allotment& first, Draft::Refill refill) {
  return std::make_unique<Draft>(state_->ledger().file(), commit_number(), first, std::move(refill));
}

bool WriteTransaction::is_present(std::uint64_t ticket) const {
  return state_->lock().sees_presence(ticket);
}

std::unique_ptr<Presence> WriteTransaction::show_presence() const {
  return std::make_unique<Presence>(state_->attachment().directory());
}

}  // namespace rangefold::storage
