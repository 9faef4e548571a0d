#include "workbench/data_folder.hpp"

#include <unistd.h>

#include <string_view>

#include "measure/report.hpp"

namespace bench {
namespace {

namespace fs = std::filesystem;

/// Followed by the id of its process.
constexpr std::string_view scratch_prefix = "scratch-";

}  // namespace

DataFolder::DataFolder(const fs::path& root)
    : root_(root), scratch_(root / (std::string(scratch_prefix) + std::to_string(getpid()))) {
  fs::create_directories(root_);
  for (const fs::directory_entry& entry : fs::directory_iterator(root_)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with(scratch_prefix)) continue;
    const bool is_alive = fs::exists("/proc/" + name.substr(scratch_prefix.size()));
    if (!is_alive || entry.path() == scratch_) fs::remove_all(entry.path());
  }
  fs::create_directory(scratch_);
}

DataFolder::~DataFolder() {
  std::error_code left_for_next_time;
  fs::remove_all(scratch_, left_for_next_time);
}

fs::path DataFolder::fresh(const std::string& name) const {
  fs::remove_all(scratch_ / name);
  return scratch_ / name;
}

fs::path DataFolder::kept(const std::string& name, const Make& make) const {
  return provide(root_ / name, make);
}

fs::path DataFolder::temporary(const std::string& name, const Make& make) const {
  return provide(scratch_ / name, make);
}

fs::path DataFolder::provide(fs::path path, const Make& make) const {
  if (fs::exists(path)) return path;
  print_progress("making " + path.filename().string());
  const fs::path unfinished = fresh(path.filename().string() + ".unfinished");
  make(unfinished);
  fs::rename(unfinished, path);
  return path;
}

}  // namespace bench
