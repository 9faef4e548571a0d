#include "storage/file.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <memory>

#include "storage/failure.hpp"

namespace rangefold::storage {
namespace {

using std::filesystem::path;

/// Makes a system call again for as long as a signal interrupts it.
template <class Call>
auto uninterrupted(const Call& call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

bool leads_nowhere(int error_number) {
  return error_number == ENOENT || error_number == ENOTDIR;
}

int open_flags(File::Access access) {
  if (access == File::Access::read) return O_RDONLY;
  if (access == File::Access::write) return O_RDWR;
  if (access == File::Access::give_rights) return O_RDONLY | O_NOFOLLOW;
  return O_RDWR | O_CREAT | O_EXCL;
}

/// In a process started with a standard stream closed, a file could take its number, and be printed into.
/// Moves such a descriptor, and fills the low numbers, so that LMDB's files cannot get them either.
int off_standard_streams(int descriptor) {
  if (descriptor < 0 || descriptor > STDERR_FILENO) return descriptor;
  const int moved = ::fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  ::close(descriptor);
  int filler = 0;
  while (filler >= 0 && filler <= STDERR_FILENO) filler = ::open("/dev/null", O_PATH);
  if (filler >= 0) ::close(filler);
  return moved;
}

int open_for_probes(const path& file, File::Access access) {
  // O_NONBLOCK means nothing to a regular file, and keeps a pipe in its place from hanging the call.
  const int flags = open_flags(access) | O_CLOEXEC | O_NONBLOCK;
  const mode_t mode = access == File::Access::create_private ? 0600 : 0666;
  const int descriptor =
      off_standard_streams(uninterrupted([&] { return ::open(file.c_str(), flags, mode); }));
  if (descriptor >= 0) ::posix_fadvise(descriptor, 0, 0, POSIX_FADV_RANDOM);
  return descriptor;
}

/// Times are not asked for: once they were, the kernel stamps the next write finely, and journals that.
std::optional<FileStatus> query_status(int descriptor, const char* name, int flags) {
  constexpr unsigned wanted = STATX_TYPE | STATX_INO | STATX_NLINK | STATX_SIZE | STATX_BLOCKS;
  struct statx found = {};
  if (::statx(descriptor, name, flags, wanted, &found) != 0) return std::nullopt;
  FileStatus status{.id = {makedev(found.stx_dev_major, found.stx_dev_minor), found.stx_ino},
                    .has_name = found.stx_nlink != 0,
                    .size_bytes = found.stx_size,
                    .disk_bytes = found.stx_blocks * 512};
  if (S_ISREG(found.stx_mode)) status.kind = FileStatus::Kind::regular;
  if (S_ISDIR(found.stx_mode)) status.kind = FileStatus::Kind::folder;
  return status;
}

struct flock byte_range(short type, std::uint64_t begin, std::uint64_t size_bytes) {
  struct flock range = {};
  range.l_type = type;
  range.l_whence = SEEK_SET;
  range.l_start = static_cast<off_t>(begin);
  range.l_len = static_cast<off_t>(size_bytes);
  return range;
}

Error exchange_failure(const path& target, int error_number) {
  std::string_view cure;
  if (error_number == EINVAL) {
    cure = "this file system cannot exchange two folders. Remove it first, or build under another name";
  } else if (error_number == EBUSY) {
    cure = "it is a mount point. Build the index in a folder inside it, or under another name";
  } else if (error_number == EXDEV) {
    cure = "it lies in a lower layer of an overlay file system. Remove it first, or build under another name";
  } else {
    return system_failure("replace", target, error_number);
  }
  return {ErrorCode::io, "cannot replace " + target.native() + " in one step: " + std::string(cure)};
}

int exchange_names(const path& from, const path& to) {
  return ::renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_EXCHANGE);
}

}  // namespace

File::File(const std::filesystem::path& path, Access access)
    : path_(path), descriptor_(open_for_probes(path, access)) {
  if (descriptor_ < 0)
    throw system_failure((open_flags(access) & O_CREAT) != 0 ? "create" : "open", path_, errno);
}

std::optional<File> File::open_if_present(const std::filesystem::path& path, Access access) {
  File file(path);
  file.descriptor_ = open_for_probes(path, access);
  if (file.descriptor_ >= 0) return file;
  if (leads_nowhere(errno)) return std::nullopt;
  throw system_failure("open", path, errno);
}

File File::nameless(const std::filesystem::path& folder) {
  File file("a temporary file in " + folder.native());
  file.descriptor_ = off_standard_streams(::open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
  if (file.descriptor_ >= 0) return file;
  std::string name = (folder / spill_name_prefix).native() + "XXXXXX";
  file.descriptor_ = off_standard_streams(::mkostemp(name.data(), O_CLOEXEC));
  if (file.descriptor_ < 0) throw system_failure("create", file.path_, errno);
  ::unlink(name.c_str());
  return file;
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

FileStatus File::status() const {
  return status_of(descriptor_, path_);
}

bool File::read(std::uint64_t offset, std::span<std::byte> into) const {
  while (!into.empty()) {
    const ssize_t done =
        uninterrupted([&] { return ::pread(descriptor_, into.data(), into.size(), offset); });
    if (done < 0) throw system_failure("read", path_, errno);
    if (done == 0) return false;
    offset += done;
    into = into.subspan(done);
  }
  return true;
}

void File::start_reading(std::uint64_t offset, std::uint64_t size_bytes) const noexcept {
  ::posix_fadvise(descriptor_, offset, size_bytes, POSIX_FADV_WILLNEED);
}

void File::write(std::uint64_t offset, std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t done =
        uninterrupted([&] { return ::pwrite(descriptor_, bytes.data(), bytes.size(), offset); });
    if (done <= 0) throw system_failure("write", path_, done < 0 ? errno : ENOSPC);
    offset += done;
    bytes = bytes.subspan(done);
  }
}

void File::append(std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t done = uninterrupted([&] { return ::write(descriptor_, bytes.data(), bytes.size()); });
    if (done <= 0) throw system_failure("write", path_, done < 0 ? errno : ENOSPC);
    bytes = bytes.subspan(done);
  }
}

File File::standard_output() {
  File file("standard output");
  file.descriptor_ = ::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
  if (file.descriptor_ < 0) throw system_failure("write", file.path_, errno);
  return file;
}

void File::start_writeback(std::uint64_t offset, std::uint64_t size_bytes) const noexcept {
  ::sync_file_range(descriptor_, offset, size_bytes, SYNC_FILE_RANGE_WRITE);
}

void File::sync() const {
  if (uninterrupted([&] { return ::fdatasync(descriptor_); }) != 0)
    throw system_failure("sync", path_, errno);
}

void File::sync_entries() const {
  // EINVAL: this file system has no such thing, and no other way to ask.
  if (uninterrupted([&] { return ::fsync(descriptor_); }) != 0 && errno != EINVAL) {
    throw system_failure("sync", path_, errno);
  }
}

void File::truncate(std::uint64_t size_bytes) const {
  if (uninterrupted([&] { return ::ftruncate(descriptor_, size_bytes); }) != 0) {
    throw system_failure("truncate", path_, errno);
  }
}

void File::reserve(std::uint64_t size_bytes) const {
  if (::fallocate(descriptor_, FALLOC_FL_KEEP_SIZE, 0, size_bytes) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT) throw system_failure("write", path_, errno);
}

bool File::punch(std::uint64_t offset, std::uint64_t size_bytes) const noexcept {
  return ::fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset, size_bytes) == 0;
}

bool File::is_hole(std::uint64_t offset, std::uint64_t size_bytes) const noexcept {
  const off_t data = ::lseek(descriptor_, static_cast<off_t>(offset), SEEK_DATA);
  return data < 0 ? errno == ENXIO : static_cast<std::uint64_t>(data) >= offset + size_bytes;
}

bool File::try_lock(std::uint64_t byte, Lock lock) const {
  struct flock range = byte_range(lock == Lock::shared ? F_RDLCK : F_WRLCK, byte, 1);
  if (::fcntl(descriptor_, F_OFD_SETLK, &range) == 0) return true;
  if (errno == EAGAIN || errno == EACCES || errno == EINTR) return false;
  throw system_failure("lock", path_, errno);
}

std::optional<ByteRange> File::find_lock(ByteRange range) const {
  if (range.begin >= range.end) return std::nullopt;
  struct flock found = byte_range(F_WRLCK, range.begin, range.end - range.begin);
  if (::fcntl(descriptor_, F_OFD_GETLK, &found) != 0) throw system_failure("lock", path_, errno);
  if (found.l_type == F_UNLCK) return std::nullopt;
  const auto begin = static_cast<std::uint64_t>(found.l_start);
  const std::uint64_t end = found.l_len == 0 ? range.end : begin + found.l_len;
  return ByteRange{std::max(begin, range.begin), std::min(end, range.end)};
}

void File::unlock(std::uint64_t byte) const noexcept {
  struct flock range = byte_range(F_UNLCK, byte, 1);
  ::fcntl(descriptor_, F_OFD_SETLK, &range);
}

void File::unlock_all() const noexcept {
  struct flock everything = byte_range(F_UNLCK, 0, 0);
  ::fcntl(descriptor_, F_OFD_SETLK, &everything);
}

std::optional<FileStatus> status_of(const std::filesystem::path& path, Links links) {
  auto status = query_status(AT_FDCWD, path.c_str(), links == Links::keep ? AT_SYMLINK_NOFOLLOW : 0);
  if (!status && !leads_nowhere(errno)) throw system_failure("look at", path, errno);
  return status;
}

FileStatus status_of(int descriptor, const std::filesystem::path& path) {
  const auto status = query_status(descriptor, "", AT_EMPTY_PATH);
  if (!status) throw system_failure("look at", path, errno);
  return *status;
}

bool leads_to(const std::filesystem::path& path, FileId id) {
  const auto status = status_of(path);
  return status && status->id == id;
}

path real_path(const std::filesystem::path& path) {
  std::error_code error;
  auto real = std::filesystem::canonical(path, error);
  if (error) throw system_failure("find", path, error.value());
  return real;
}

std::vector<std::string> names_in(const path& folder) {
  const std::unique_ptr<DIR, int (*)(DIR*)> listing(::opendir(folder.c_str()), ::closedir);
  if (!listing && leads_nowhere(errno)) return {};
  if (!listing) throw system_failure("list", folder, errno);
  std::vector<std::string> names;
  for (;;) {
    errno = 0;
    const dirent* entry = ::readdir(listing.get());
    if (entry == nullptr && errno != 0) throw system_failure("list", folder, errno);
    if (entry == nullptr) return names;
    const std::string_view name = entry->d_name;
    if (name != "." && name != "..") names.emplace_back(name);
  }
}

std::uint64_t available_bytes_at(const std::filesystem::path& path) {
  struct statvfs space = {};
  if (::statvfs(path.c_str(), &space) != 0 && errno != ENOSYS) {
    throw system_failure("measure the free space at", path, errno);
  }
  if (space.f_blocks == 0 || space.f_frsize == 0) return std::numeric_limits<std::uint64_t>::max();
  return std::uint64_t{space.f_bavail} * space.f_frsize;
}

void make_folder(const path& folder) {
  if (::mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) {
    throw system_failure("create a folder in", folder.parent_path(), errno);
  }
}

void sync_folder(const path& folder) {
  File(folder, File::Access::read).sync_entries();
}

void remove_file(const std::filesystem::path& path) {
  if (::unlink(path.c_str()) != 0 && errno != ENOENT) throw system_failure("remove", path, errno);
}

void remove_empty_folder(const path& folder) {
  if (::rmdir(folder.c_str()) == 0 || errno == ENOENT || errno == ENOTEMPTY || errno == EEXIST) return;
  throw system_failure("remove", folder, errno);
}

void rename_folder(const path& from, const path& to) {
  if (::renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0) return;
  // Where the flag is unknown, a plain rename will do: it can replace nothing but an empty folder.
  if (errno == EINVAL && ::renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), 0) == 0) return;
  throw system_failure("create", to, errno);
}

void replace_file(const path& from, const path& to) {
  if (::renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), 0) != 0)
    throw system_failure("create", to, errno);
}

void exchange_folders(const path& from, const path& to) {
  if (exchange_names(from, to) != 0) throw exchange_failure(to, errno);
}

void require_exchangeable(const path& from, const path& to) {
  // No rename replaces a folder that is not empty, but every reason why `to` cannot move is found first.
  if (::renameat2(AT_FDCWD, to.c_str(), AT_FDCWD, from.c_str(), 0) != 0 && errno != ENOTEMPTY &&
      errno != EEXIST && errno != ENOENT) {
    throw exchange_failure(to, errno);
  }
  const std::array<path, 2> trials = {from / (std::string(spill_name_prefix) + "this"),
                                      from / (std::string(spill_name_prefix) + "that")};
  for (const path& trial : trials) static_cast<void>(File(trial, File::Access::create_private));
  if (exchange_names(trials[0], trials[1]) != 0) throw exchange_failure(to, errno);
  for (const path& trial : trials) remove_file(trial);
}

bool descriptors_are_scarce() {
  rlimit limit{};
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0) return false;
  // The kernel gives out the lowest number that is free. One trial alone might find a gap.
  std::array<int, 8> trials{};
  for (int& trial : trials) trial = ::open("/", O_PATH | O_CLOEXEC);
  for (const int trial : trials) {
    if (trial >= 0) ::close(trial);
  }
  return trials.back() < 0 || static_cast<rlim_t>(trials.back()) >= limit.rlim_cur / 4 * 3;
}

}  // namespace rangefold::storage
