#include "storage/creation.hpp"

#include <fmt/format.h>

#include "rangefold/error.hpp"
#include "storage/attachment.hpp"
#include "storage/build_folder.hpp"
#include "storage/directory.hpp"
#include "storage/file.hpp"

namespace rangefold::storage {
namespace {

/// A symbolic link to an index stays, and what it leads to is replaced.
std::filesystem::path creation_target(const std::filesystem::path& directory) {
  const auto path = index_path(directory);
  if (status_of(path)) return real_path(path);
  const auto parent = status_of(path.parent_path());
  if (!parent || parent->kind != FileStatus::Kind::folder) {
    throw Error(ErrorCode::not_found, fmt::format("cannot create {}: there is no folder {}", path.native(),
                                                  path.parent_path().native()));
  }
  return real_path(path.parent_path()) / path.filename();
}

}  // namespace

Creation::Creation(const std::filesystem::path& directory, bool force, std::span<const std::byte> description,
                   const std::function<void()>& waiting)
    : target_(creation_target(directory)), force_(force), waiting_(waiting) {
  require_free_path();
  folder_ = std::make_unique<BuildFolder>(target_, waiting);
  require_free_path();  // Another build of this path may have finished while this one waited.
  transaction_.emplace(std::make_shared<Attachment>(folder_->path(), OpenMode::create), description);
}

Creation::~Creation() = default;

const std::filesystem::path& Creation::folder() const {
  return folder_->path();
}

void Creation::note_thread() noexcept {
  folder_->note_thread();
}

WriteCounts Creation::publish(std::span<const std::byte> root) {
  WriteCounts counts;
  try {
    counts = transaction_->commit(root);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::commit_unknown) throw;
    // Whatever became of that commit, its folder is thrown away.
    throw Error(ErrorCode::io,
                fmt::format("cannot create {}: the last write to its catalog failed", target_.native()));
  }
  require_free_path();
  const bool replace = status_of(target_).has_value();
  const auto replaced_lock = replace ? WriterLock::acquire(target_, waiting_) : nullptr;
  if (replace) require_free_path();
  folder_->publish(replace);
  return counts;
}

void Creation::require_free_path() const {
  const auto status = status_of(target_, Links::keep);
  if (!status) return;
  const auto contents = status->kind == FileStatus::Kind::folder ? contents_of(target_) : DirectoryContents{};
  std::string fault;
  if (contents.generations.empty()) {
    fault = fmt::format(" and is not an index, which is all that {} replaces", mention_switch("force"));
  } else if (!contents.foreign.empty()) {
    fault = fmt::format(" and holds {}, which is no part of an index: {} would remove it, so move it first",
                        contents.foreign.front().filename().native(), mention_switch("force"));
  } else if (!force_) {
    fault = fmt::format(": use {} to replace it", mention_switch("force"));
  } else {
    return;
  }
  throw Error(ErrorCode::already_exists, fmt::format("{} already exists{}", target_.native(), fault));
}

}  // namespace rangefold::storage
