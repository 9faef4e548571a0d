#pragma once

#include <filesystem>
#include <fstream>
#include <map>
#include <string>
#include <string_view>

namespace rangefold::testing {

inline std::string read_whole(const std::filesystem::path& file) {
  std::string bytes(std::filesystem::file_size(file), '\0');
  std::ifstream(file, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  return bytes;
}

inline void write_whole(const std::filesystem::path& file, std::string_view bytes) {
  // Not truncated to nothing first, which would make ext4 write it out when it is closed.
  const auto mode = std::filesystem::exists(file) ? std::ios::in : std::ios::out;
  std::ofstream(file, std::ios::binary | mode) << bytes;
  std::filesystem::resize_file(file, bytes.size());
}

/// The bytes of files, by name.
using FolderImage = std::map<std::string, std::string>;

/// Without lock files: closing a descriptor of LMDB's would drop this process's locks.
inline FolderImage image_of(const std::filesystem::path& folder) {
  FolderImage image;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    if (name.find("lock") == std::string::npos) image[name] = read_whole(entry.path());
  }
  return image;
}

inline void restore_image(const std::filesystem::path& folder, const FolderImage& image) {
  std::filesystem::create_directories(folder);
  for (const auto& [name, bytes] : image) write_whole(folder / name, bytes);
}

}  // namespace rangefold::testing
