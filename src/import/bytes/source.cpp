#include "import/bytes/source.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {
namespace {

constexpr int patience_milliseconds = 100;

int open_for_reading(const std::filesystem::path& path) {
  std::error_code ignored;
  if (path != "-" && std::filesystem::is_directory(path, ignored)) {
    throw Error(ErrorCode::bad_input,
                fmt::format("{} is a folder, and a file is needed here", display_name(path)));
  }
  // Without O_NONBLOCK, opening a named pipe would wait for its writer where nobody could cancel.
  const int descriptor = path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor >= 0) return descriptor;
  const int cause = errno;
  const ErrorCode code = cause == ENOENT   ? ErrorCode::not_found
                         : cause == EACCES ? ErrorCode::permission_denied
                                           : ErrorCode::io;
  throw Error(code,
              fmt::format("cannot open {}: {}", display_name(path), std::generic_category().message(cause)));
}

}  // namespace

FileSource::FileSource(const std::filesystem::path& path, std::function<void()> waiting)
    : descriptor_(open_for_reading(path)), waiting_(std::move(waiting)) {}

FileSource::~FileSource() {
  close(descriptor_);
}

bool FileSource::is_ready_within(int milliseconds) const {
  pollfd request{.fd = descriptor_, .events = POLLIN};
  return poll(&request, 1, milliseconds) > 0;
}

std::size_t FileSource::read(std::span<char> into) {
  while (true) {
    if (is_ready_within(patience_milliseconds)) {
      const ssize_t size = ::read(descriptor_, into.data(), into.size());
      if (size >= 0) return static_cast<std::size_t>(size);
      if (errno != EINTR && errno != EAGAIN) {
        throw Error(ErrorCode::io, fmt::format("cannot read: {}", std::generic_category().message(errno)));
      }
    }
    if (waiting_) waiting_();
  }
}

std::string display_name(const std::filesystem::path& path) {
  return path == "-" ? "standard input" : printable(path.native());
}

}  // namespace rangefold::import
