#include "storage/build_folder.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <span>
#include <string>

#include "storage/checksum.hpp"
#include "storage/directory.hpp"
#include "storage/failure.hpp"
#include "storage/file.hpp"
#include "storage/rights.hpp"

namespace rangefold::storage {
namespace {

std::filesystem::path build_folder_of(const std::filesystem::path& target) {
  constexpr std::size_t max_name_bytes = 200;
  std::string name = target.filename();
  if (name.size() > max_name_bytes) name = fmt::format("{:016x}", checksum(std::as_bytes(std::span(name))));
  return target.parent_path() / ("." + name + ".building");
}

/// False if something that rangefold did not make is at that path.
bool is_ours_or_absent(const std::filesystem::path& folder) {
  const auto status = status_of(folder, Links::keep);
  return !status || (status->kind == FileStatus::Kind::folder && contents_of(folder).foreign.empty());
}

void remove_all_but_the_lock(const std::filesystem::path& folder) {
  for (const auto& file : contents_of(folder).own) {
    if (file.filename() != writer_lock_name) remove_file(file);
  }
}

/// What a killed command left may be an index that it had just replaced. Until the exchange is durable, a
/// power cut would bring that one back, so it must stay whole.
void clear_leftovers(const std::filesystem::path& folder) {
  if (!contents_of(folder).generations.empty()) sync_folder(folder.parent_path());
  remove_all_but_the_lock(folder);
}

/// The lock file goes last: from then on the folder may be someone else's.
void remove_build_folder(const std::filesystem::path& folder) {
  remove_all_but_the_lock(folder);
  remove_file(folder / writer_lock_name);
  remove_empty_folder(folder);
}

/// During the build, only those who may change the target can look into the folder. They can also wait for
/// it, and clear it after a kill.
void reserve_for_writers(const std::filesystem::path& folder, const std::filesystem::path& target) {
  if (const auto rights = rights_of(target / writer_lock_name)) {
    give_rights(File(folder / writer_lock_name, File::Access::give_rights), *rights);
  }
  if (auto rights = rights_of(target)) {
    rights->mode |= S_IRWXU;
    if ((rights->mode & S_IWGRP) == 0) rights->mode &= ~S_IRWXG;
    if ((rights->mode & S_IWOTH) == 0) rights->mode &= ~S_IRWXO;
    give_rights(File(folder, File::Access::give_rights), *rights);
  }
}

/// Each file takes after its namesake, or else the old page file. The folder comes last, as it hides them.
void take_rights_of(const std::filesystem::path& target, const std::filesystem::path& folder) {
  const auto give = [](const std::filesystem::path& path, const std::optional<Rights>& rights) {
    const File file(path, File::Access::give_rights);
    if (rights && give_rights(file, *rights)) file.sync_entries();
  };
  const std::vector<std::uint64_t> generations = contents_of(target).generations;
  const auto of_pages =
      generations.empty() ? std::nullopt : rights_of(page_file_path(target, generations[0]));
  for (const auto& path : contents_of(folder).own) {
    const auto of_namesake = rights_of(target / path.filename());
    give(path, of_namesake ? of_namesake : of_pages);
  }
  give(folder, rights_of(target));
}

}  // namespace

BuildFolder::BuildFolder(const std::filesystem::path& target, const std::function<void()>& waiting)
    : target_(target), path_(build_folder_of(target)) {
  try {
    while (!lock_) {
      if (!is_ours_or_absent(path_)) {
        throw Error(ErrorCode::already_exists,
                    fmt::format("{} is in the way of building {}: move it", path_.native(), target.native()));
      }
      make_folder(path_);
      try {
        lock_ = WriterLock::acquire(path_, waiting);
      } catch (const Error& error) {
        // Its last owner has renamed or removed it meanwhile.
        if (error.code() != ErrorCode::not_found) throw;
      }
    }
    clear_leftovers(path_);
    if (status_of(target)) {
      require_exchangeable(path_, target);
      reserve_for_writers(path_, target);
    }
  } catch (...) {
    lock_.reset();
    best_effort([&] { clear_abandoned(target); });
    best_effort([&] { remove_empty_folder(path_); });  // There may have been no room for its lock file.
    throw;
  }
}

BuildFolder::~BuildFolder() {
  if (lock_ && process_.is_this_process()) best_effort([&] { remove_build_folder(path_); });
}

void BuildFolder::publish(bool replace) {
  // Opened first, so that nothing but the sync itself can fail once the name has changed.
  const File parent(target_.parent_path(), File::Access::read);
  if (replace) {
    take_rights_of(target_, path_);
    exchange_folders(path_, target_);
  } else {
    rename_folder(path_, target_);
  }
  // Held to the end, so that nobody commits to an index whose name is not yet durable.
  const auto lock = std::move(lock_);
  try {
    parent.sync_entries();
  } catch (const std::exception& error) {
    throw Error(
        ErrorCode::commit_unknown,
        fmt::format("{}. The new index is whole, but it is unknown whether it will keep its name after a "
                    "power cut",
                    error.what()));
  }
  if (replace) best_effort([&] { remove_build_folder(path_); });
}

void BuildFolder::clear_abandoned(const std::filesystem::path& target) {
  const auto folder = build_folder_of(target);
  if (!status_of(folder, Links::keep) || !is_ours_or_absent(folder)) return;
  const auto lock = WriterLock::try_acquire(folder);
  if (!lock) return;
  clear_leftovers(folder);
  remove_build_folder(folder);
}

}  // namespace rangefold::storage
