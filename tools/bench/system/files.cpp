#include "system/files.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>
#include <thread>
#include <vector>

namespace bench {
namespace {

namespace fs = std::filesystem;

class OpenFile {
 public:
  explicit OpenFile(const fs::path& path)
      : path_(path), descriptor_(open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    require(descriptor_ >= 0);
  }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { close(descriptor_); }

  [[nodiscard]] int descriptor() const { return descriptor_; }
  void require(bool succeeded) const {
    if (!succeeded) throw std::system_error(errno, std::generic_category(), path_);
  }

 private:
  fs::path path_;
  int descriptor_;
};

std::vector<fs::path> files_at(const fs::path& path) {
  if (!fs::is_directory(path)) return {path};
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(path)) {
    if (entry.is_regular_file()) files.push_back(entry.path());
  }
  return files;
}

}  // namespace

std::uint64_t disk_bytes(const fs::path& path) {
  std::uint64_t bytes = 0;
  for (const fs::path& name : files_at(path)) {
    struct stat status{};
    if (stat(name.c_str(), &status) != 0) throw std::system_error(errno, std::generic_category(), name);
    bytes += status.st_blocks * S_BLKSIZE;
  }
  return bytes;
}

void sync_files(const fs::path& path) {
  for (const fs::path& name : files_at(path)) {
    const OpenFile file(name);
    file.require(fdatasync(file.descriptor()) == 0);
  }
}

void copy_durably(const fs::path& from, const fs::path& to) {
  fs::copy(from, to, fs::copy_options::recursive);
  sync_files(to);
}

std::uint64_t read_through(const fs::path& path, std::uint64_t limit_bytes) {
  std::vector<char> buffer(std::size_t{1} << 20);
  std::uint64_t bytes = 0;
  for (const fs::path& name : files_at(path)) {
    const OpenFile file(name);
    posix_fadvise(file.descriptor(), 0, 0, POSIX_FADV_SEQUENTIAL);
    while (bytes < limit_bytes) {
      const ssize_t length = read(file.descriptor(), buffer.data(), buffer.size());
      file.require(length >= 0);
      if (length == 0) break;
      bytes += length;
    }
  }
  return bytes;
}

void drop_from_page_cache(const fs::path& path) {
  // The kernel keeps pages that are dirty, and those that it is still reading ahead.
  sync_files(path);
  for (int attempt = 0; attempt < 20; ++attempt) {
    for (const fs::path& name : files_at(path)) {
      posix_fadvise(OpenFile(name).descriptor(), 0, 0, POSIX_FADV_DONTNEED);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10 * attempt + 5));
    if (bytes_in_page_cache(path) == 0) return;
  }
  throw std::runtime_error("cannot drop " + path.string() + " from the page cache; put --data on a disk");
}

std::uint64_t bytes_in_page_cache(const fs::path& path) {
  const auto page_bytes = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  std::uint64_t pages = 0;
  for (const fs::path& name : files_at(path)) {
    const std::size_t length = fs::file_size(name);
    if (length == 0) continue;
    std::vector<unsigned char> states((length + page_bytes - 1) / page_bytes);
    const OpenFile file(name);
    void* const mapping = mmap(nullptr, length, PROT_READ, MAP_SHARED, file.descriptor(), 0);
    file.require(mapping != MAP_FAILED);
    const int status = mincore(mapping, length, states.data());
    munmap(mapping, length);
    file.require(status == 0);
    pages += std::ranges::count_if(states, [](unsigned char state) { return (state & 1) != 0; });
  }
  return pages * page_bytes;
}

}  // namespace bench
