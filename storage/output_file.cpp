#include "storage/output_file.hpp"

#include <cerrno>

#include "storage/failure.hpp"

namespace rangefold::storage {

OutputFile::OutputFile(const std::filesystem::path& path) {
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
  // The hidden name is fixed, so that the next attempt takes over what a killed one left.
  path_ = status ? real_path(path) : std::filesystem::absolute(path);
  const std::filesystem::path hidden = path_.parent_path() / ("." + path_.filename().native() + ".writing");
  file_.emplace(hidden, File::Access::write_or_create);
  if (!file_->try_lock(0, File::Lock::exclusive) || !leads_to(hidden, file_->status().id)) {
    throw system_failure("write", path, EBUSY);
  }
  file_->truncate(0);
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
