#include "tests/durability/system_calls.hpp"

#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdarg>
#include <mutex>
#include <string>

namespace rangefold::testing {
namespace {

using Call = CallWatcher::Call;

std::atomic<CallWatcher*> current_watcher = nullptr;
std::mutex watcher_mutex;

/// Makes a call unless the watcher refuses it, and reports it if it succeeds.
template <class Make, class Report>
long watched(Call call, const Make& make, const Report& report) {
  CallWatcher* watcher = current_watcher;
  if (watcher == nullptr) return make();
  const std::scoped_lock lock(watcher_mutex);
  if (const int error_number = watcher->refusal(call)) {
    // When it is the sync within a write that fails, the bytes are in the kernel's cache already.
    if (call == Call::synchronous_write) make();
    errno = error_number;
    return -1;
  }
  const long result = make();
  if (result >= 0) report(*watcher, result);
  return result;
}

long remove_name(const char* path, int flags) {
  const long result = syscall(SYS_unlinkat, AT_FDCWD, path, flags);
  if (CallWatcher* watcher = current_watcher; watcher != nullptr && result == 0) {
    const std::scoped_lock lock(watcher_mutex);
    watcher->removed(path);
  }
  return result;
}

}  // namespace

Watching::Watching(CallWatcher& watcher) {
  current_watcher = &watcher;
}

Watching::~Watching() {
  current_watcher = nullptr;
}

// Given the C library's names for the linker only, so that they do not clash with its declarations.
int watched_open(const char* path, int flags, ...) __asm__("open");
int watched_mkdir(const char* path, mode_t mode) __asm__("mkdir");
int watched_unlink(const char* path) __asm__("unlink");
int watched_rmdir(const char* path) __asm__("rmdir");
int watched_rename(int from_folder, const char* from, int to_folder, const char* to,
                   unsigned flags) __asm__("renameat2");
ssize_t watched_pwrite(int descriptor, const void* bytes, size_t size, off_t offset) __asm__("pwrite");
ssize_t watched_writev(int descriptor, const iovec* parts, int count) __asm__("writev");
int watched_ftruncate(int descriptor, off_t size) __asm__("ftruncate");
int watched_fallocate(int descriptor, int mode, off_t offset, off_t size) __asm__("fallocate");
int watched_fsync(int descriptor) __asm__("fsync");
int watched_fdatasync(int descriptor) __asm__("fdatasync");

int watched_open(const char* path, int flags, ...) {
  mode_t mode = 0;
  if ((flags & O_CREAT) != 0 || (flags & O_TMPFILE) == O_TMPFILE) {
    va_list rest;
    va_start(rest, flags);
    mode = va_arg(rest, mode_t);
    va_end(rest);
  }
  const auto make = [&] { return syscall(SYS_openat, AT_FDCWD, path, flags, mode); };
  if ((flags & O_CREAT) == 0 || access(path, F_OK) == 0) return make();
  return watched(Call::other, make, [&](CallWatcher& watcher, long) { watcher.created(path); });
}

int watched_mkdir(const char* path, mode_t mode) {
  return watched(
      Call::other, [&] { return syscall(SYS_mkdirat, AT_FDCWD, path, mode); },
      [&](CallWatcher& watcher, long) { watcher.created(path); });
}

int watched_unlink(const char* path) {
  return remove_name(path, 0);
}

int watched_rmdir(const char* path) {
  return remove_name(path, AT_REMOVEDIR);
}

int watched_rename(int from_folder, const char* from, int to_folder, const char* to, unsigned flags) {
  return watched(
      Call::other, [&] { return syscall(SYS_renameat2, from_folder, from, to_folder, to, flags); },
      [&](CallWatcher& watcher, long) { watcher.renamed(from, to); });
}

ssize_t watched_pwrite(int descriptor, const void* bytes, size_t size, off_t offset) {
  const bool synchronous = (fcntl(descriptor, F_GETFL) & O_DSYNC) != 0;
  return watched(
      synchronous ? Call::synchronous_write : Call::write,
      [&] { return syscall(SYS_pwrite64, descriptor, bytes, size, offset); },
      [&](CallWatcher& watcher, long done) {
        watcher.wrote(descriptor, offset, std::string_view(static_cast<const char*>(bytes), done),
                      synchronous);
      });
}

ssize_t watched_writev(int descriptor, const iovec* parts, int count) {
  return watched(
      Call::write, [&] { return syscall(SYS_writev, descriptor, parts, count); },
      [&](CallWatcher& watcher, long done) {
        std::string bytes;
        for (int part = 0; part < count; ++part) {
          bytes.append(static_cast<const char*>(parts[part].iov_base), parts[part].iov_len);
        }
        bytes.resize(done);
        watcher.wrote(descriptor, lseek(descriptor, 0, SEEK_CUR) - done, bytes, false);
      });
}

int watched_ftruncate(int descriptor, off_t size) {
  return watched(
      Call::other, [&] { return syscall(SYS_ftruncate, descriptor, size); },
      [&](CallWatcher& watcher, long) { watcher.resized(descriptor, size); });
}

int watched_fallocate(int descriptor, int mode, off_t offset, off_t size) {
  return watched(
      Call::other, [&] { return syscall(SYS_fallocate, descriptor, mode, offset, size); },
      [&](CallWatcher& watcher, long) {
        if ((mode & FALLOC_FL_PUNCH_HOLE) != 0) watcher.punched(descriptor, offset, size);
      });
}

int watched_fsync(int descriptor) {
  return watched(
      Call::sync, [&] { return syscall(SYS_fsync, descriptor); },
      [&](CallWatcher& watcher, long) { watcher.synced(descriptor); });
}

int watched_fdatasync(int descriptor) {
  return watched_fsync(descriptor);
}

}  // namespace rangefold::testing
