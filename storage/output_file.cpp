#include "storage/output_file.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>

#include "storage/directory.hpp"
#include "storage/failure.hpp"
#include "storage/rights.hpp"

namespace rangefold::storage {

namespace {

bool everyone_may_read(const std::filesystem::path& index) {
  const auto allows = [](const std::filesystem::path& path, std::uint32_t bit) {
    const std::optional<Rights> rights = rights_of(path);
    return rights && (rights->mode & bit) != 0;
  };
  return allows(index, S_IXOTH) &&
         std::ranges::all_of(contents_of(index).generations, [&](std::uint64_t generation) {
           return allows(page_file_path(index, generation), S_IROTH);
         });
}

/// The lock says that someone is writing the file, and that only they may remove or rename it.
void lock_hidden(const File& hidden, const std::filesystem::path& path) {
  if (!hidden.try_lock(0, File::Lock::exclusive) || !leads_to(hidden.path(), hidden.status().id)) {
    throw system_failure("write", path, EBUSY);
  }
}

}  // namespace

OutputFile::OutputFile(const std::filesystem::path& path, const std::filesystem::path& index) {
  if (path == "-") {
    file_.emplace(File::standard_output());
    return;
  }
  const std::optional<FileStatus> status = status_of(path);
  if (status && status->kind == FileStatus::Kind::folder) throw system_failure("write", path, EISDIR);
  if (status && status->kind == FileStatus::Kind::other) {
    file_.emplace(path, File::Access::write);
    return;
  }
  // The hidden name is fixed, so that the next attempt removes what a killed one left.
  path_ = status ? real_path(path) : std::filesystem::absolute(path);
  const std::filesystem::path hidden = path_.parent_path() / ("." + path_.filename().native() + ".writing");
  if (const auto left = File::open_if_present(hidden, File::Access::write)) {
    lock_hidden(*left, path);
    remove_file(hidden);
  }
  const std::optional<Rights> rights = rights_of(path_);
  const bool is_open_to_all = !rights && everyone_may_read(index);
  file_.emplace(hidden, is_open_to_all ? File::Access::create_new : File::Access::create_private);
  lock_hidden(*file_, path);
  if (rights) give_rights(*file_, *rights);
  hidden_path_ = hidden;
}

OutputFile::~OutputFile() {
  if (!hidden_path_.empty()) best_effort([&] { remove_file(hidden_path_); });
}

void OutputFile::publish() {
  if (hidden_path_.empty()) return;
  file_->sync();
  replace_file(hidden_path_, path_);
  hidden_path_.clear();
  sync_folder(path_.parent_path());
}

}  // namespace rangefold::storage
