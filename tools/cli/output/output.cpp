#include "cli/output/output.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "rangefold/error.hpp"

namespace rangefold::cli {
namespace {

/// Returns 0, or the error number.
int write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      // Another program that shares the descriptor has made it non-blocking.
      pollfd ready{.fd = descriptor, .events = POLLOUT};
      poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

Error cannot_write(const std::string& name, int error_number) {
  return {ErrorCode::io, "cannot write to " + name + ": " + std::generic_category().message(error_number)};
}

}  // namespace

Output::Output(int descriptor, std::string name, std::optional<Terminal> terminal)
    : sink_([descriptor, name = std::move(name)](std::string_view bytes) {
        const int failure = write_all(descriptor, bytes);
        if (failure == EPIPE) throw ClosedPipe();
        if (failure != 0) throw cannot_write(name, failure);
      }),
      terminal_(terminal) {}

void Output::write(std::string_view text) {
  buffer_ += text;
  flush_if_full();
}

void Output::line(std::string_view text) {
  buffer_ += text;
  write("\n");
}

void Output::flush() {
  try {
    sink_(buffer_);
  } catch (...) {
    buffer_.clear();
    throw;
  }
  buffer_.clear();
}

void write_file(const std::filesystem::path& path, std::string_view content) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor < 0) throw cannot_write(path.string(), errno);
  int failure = write_all(descriptor, content);
  if (close(descriptor) != 0 && failure == 0) failure = errno;
  if (failure == 0) return;

  std::error_code ignored;
  if (is_regular_file(symlink_status(path, ignored))) remove(path, ignored);
  throw cannot_write(path.string(), failure);
}

}  // namespace rangefold::cli
