#include "tests/cli/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <stdexcept>

namespace rangefold::testing {
namespace {

constexpr int patience_milliseconds = 60'000;

struct Ends {
  int reading;
  int writing;
};

void insist(bool holds, const std::string& otherwise) {
  if (!holds) throw std::runtime_error(otherwise);
}

Ends open_pipe() {
  std::array<int, 2> ends{};
  insist(pipe2(ends.data(), O_CLOEXEC) == 0, "no pipe");
  return {ends[0], ends[1]};
}

Ends open_terminal() {
  Ends ends{};
  const winsize size{.ws_row = 24, .ws_col = 80};
  insist(openpty(&ends.reading, &ends.writing, nullptr, nullptr, &size) == 0, "no pseudo-terminal");
  fcntl(ends.reading, F_SETFD, FD_CLOEXEC);
  fcntl(ends.writing, F_SETFD, FD_CLOEXEC);
  return ends;
}

void close_once(int& descriptor) {
  if (descriptor >= 0) close(descriptor);
  descriptor = -1;
}

[[noreturn]] void become_shell(const std::filesystem::path& folder, const std::string& line) {
  setpgid(0, 0);
  for (const int signal : {SIGINT, SIGPIPE}) std::signal(signal, SIG_DFL);
  setenv("PATH", RANGEFOLD_COMMAND_FOLDER ":/usr/bin:/bin", 1);
  setenv("TERM", "xterm", 1);
  unsetenv("NO_COLOR");
  unsetenv("COLORTERM");
  if (chdir(folder.c_str()) == 0) execl("/bin/sh", "sh", "-c", line.c_str(), nullptr);
  _exit(127);
}

}  // namespace

Process::Process(const std::filesystem::path& folder, const std::string& line, Attach attach) {
  std::signal(SIGPIPE, SIG_IGN);
  const Ends input = open_pipe();
  const Ends out = attach == Attach::terminal ? open_terminal() : open_pipe();
  const Ends err = open_pipe();
  id_ = fork();
  insist(id_ >= 0, "cannot fork");
  if (id_ == 0) {
    dup2(input.reading, STDIN_FILENO);
    dup2(out.writing, STDOUT_FILENO);
    dup2(attach == Attach::terminal ? out.writing : err.writing, STDERR_FILENO);
    become_shell(folder, line);
  }
  for (const int theirs : {input.reading, out.writing, err.writing}) close(theirs);
  input_ = input.writing;
  out_ = out.reading;
  err_ = err.reading;
}

Process::~Process() {
  if (id_ > 0) {
    kill(-id_, SIGKILL);
    kill(id_, SIGKILL);
    waitpid(id_, nullptr, 0);
  }
  for (int* descriptor : {&input_, &out_, &err_}) close_once(*descriptor);
}

void Process::feed(std::string_view input) {
  insist(write(input_, input.data(), input.size()) == std::ssize(input), "the process stopped reading");
  for (int waited = 0, unread = 0; ioctl(input_, FIONREAD, &unread) == 0 && unread > 0; ++waited) {
    insist(waited < patience_milliseconds, "the process does not read");
    usleep(1000);
  }
}

void Process::signal(int number) const {
  kill(id_, number);
}

void Process::await(std::string_view text) {
  while (outcome_.out.find(text) == std::string::npos && outcome_.err.find(text) == std::string::npos) {
    insist(read_more(), "the process ended before it printed " + std::string(text) + ": " + outcome_.err);
  }
}

Outcome Process::wait() {
  while (read_more()) {
  }
  int status = 0;
  waitpid(id_, &status, 0);
  id_ = 0;
  outcome_.status = WIFSIGNALED(status) ? -WTERMSIG(status) : WEXITSTATUS(status);
  return outcome_;
}

Outcome Process::finish() {
  close_once(input_);
  return wait();
}

bool Process::read_more() {
  if (out_ < 0 && err_ < 0) return false;
  std::array<pollfd, 2> streams{{{.fd = out_, .events = POLLIN}, {.fd = err_, .events = POLLIN}}};
  insist(poll(streams.data(), streams.size(), patience_milliseconds) > 0,
         "the process is silent: " + outcome_.err);

  const auto drain = [](int& descriptor, std::string& text) {
    std::array<char, 1 << 16> block;
    const ssize_t size = read(descriptor, block.data(), block.size());
    if (size > 0) {
      text.append(block.data(), static_cast<std::size_t>(size));
    } else {
      close_once(descriptor);
    }
  };
  if (streams[0].revents != 0) drain(out_, outcome_.out);
  if (streams[1].revents != 0) drain(err_, outcome_.err);
  return true;
}

}  // namespace rangefold::testing
