#include "storage/wreck.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "storage/blob.hpp"
#include "storage/catalog.hpp"
#include "storage/directory.hpp"
#include "storage/failure.hpp"
#include "storage/free_space.hpp"
#include "storage/page_file.hpp"

namespace rangefold::storage {
namespace {

/// A killed rebuild leaves two page files, of which the older is always whole.
std::uint64_t generation_to_salvage(const std::vector<std::uint64_t>& present, std::uint64_t recorded) {
  return std::ranges::find(present, recorded) != present.end() ? recorded : present.front();
}

}  // namespace

template <class Step>
void Wreck::attempt(const Step& step) {
  try {
    step();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::damaged && error.code() != ErrorCode::io) throw;
    faults_.emplace_back(without_advice(error.what()));
  }
}

Wreck::Wreck(const std::filesystem::path& directory) {
  const auto path = index_path(directory);
  const std::vector<std::uint64_t> generations = require_index(path).generations;
  if (generations.empty()) {
    throw Error(ErrorCode::damaged,
                path.native() + " has no page file, so nothing can be saved: restore a backup");
  }

  CommitNote note;
  std::optional<CommitHeader> commit;
  std::optional<Description> described;
  attempt([&] { note = read_note(path); });
  attempt([&] {
    const auto catalog = Catalog::open(path, OpenMode::frozen);
    catalog->guard(CatalogUse::reading);
    const CatalogTransaction records = catalog->begin_read();
    attempt([&] { described = read_description(records); });
    const CommitRecord record = read_commit(records, records.id(), note);
    free_ = FreeSpace(records, record.header).all();
    commit = record.header;
    version_ = record.version;
    root_.emplace(record.root.begin(), record.root.end());
  });

  const std::uint64_t generation =
      generation_to_salvage(generations, commit ? commit->generation : note.generation);
  file_ = std::make_shared<const PageFile>(File(page_file_path(path, generation), File::Access::read),
                                           Description{});
  const File& file = file_->file();
  pages_ = file_->view(
      std::min<std::uint64_t>(file.status().size_bytes / page_bytes, std::numeric_limits<PageNumber>::max()));

  std::optional<std::uint64_t> identity;
  attempt([&] {
    const FileHeader header = read_file_header(file);
    identity = header.identity;
    if (described && described->identity != identity) described.reset();
    Description copy{header.identity, {}};
    read_blob(pages_, header.description, header.description_bytes, copy.bytes);
    described = std::move(copy);
  });
  if (!described) {
    throw Error(ErrorCode::damaged, fmt::format("both copies of the schema of {} are lost, so nothing can be "
                                                "saved: restore a backup",
                                                path.native()));
  }
  description_ = std::move(described->bytes);

  if (commit &&
      (commit->generation != generation || identity.value_or(commit->identity) != commit->identity)) {
    faults_.push_back(fmt::format("the catalog is not that of {}", file.path().native()));
    root_.reset();
    free_ = {};
  } else if (commit) {
    committed_pages_ = commit->page_count;
    attempt([&] { file_->require_committed(committed_pages_); });
  }
}

std::optional<std::span<const std::byte>> Wreck::root() const {
  if (!root_) return std::nullopt;
  return std::span(*root_);
}

}  // namespace rangefold::storage
