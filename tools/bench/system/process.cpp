#include "system/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>
#include <thread>

#include "system/machine.hpp"

namespace bench {
namespace {

constexpr std::chrono::milliseconds sampling_interval{5};

pid_t spawn(std::vector<std::string> arguments, const std::filesystem::path& output) {
  std::vector<char*> pointers(arguments.size() + 1);
  std::ranges::transform(arguments, pointers.begin(), [](std::string& argument) { return argument.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output.c_str(), O_WRONLY | O_CREAT | O_TRUNC,
                                   0644);
  pid_t child = 0;
  const int error = posix_spawnp(&child, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + arguments[0]);
  return child;
}

/// Throws if the child ended badly.
bool has_ended(pid_t child, const std::string& name, int wait_options) {
  int status = 0;
  const pid_t ended = waitpid(child, &status, wait_options);
  if (ended < 0) throw std::system_error(errno, std::generic_category(), "cannot wait for " + name);
  if (ended == 0) return false;
  if (WIFSIGNALED(status))
    throw std::runtime_error(fmt::format("{} died of signal {}", name, WTERMSIG(status)));
  if (status != 0)
    throw std::runtime_error(fmt::format("{} ended with status {}", name, WEXITSTATUS(status)));
  return true;
}

}  // namespace

std::filesystem::path this_program() {
  return std::filesystem::read_symlink("/proc/self/exe");
}

void call_program(const std::vector<std::string>& arguments, const std::filesystem::path& output) {
  has_ended(spawn(arguments, output), arguments[0], 0);
}

std::uint64_t call_sampling_memory(const std::vector<std::string>& arguments) {
  const pid_t child = spawn(arguments, "/dev/null");
  const std::string status = fmt::format("/proc/{}/status", child);
  std::uint64_t peak_bytes = 0;
  do {
    std::this_thread::sleep_for(sampling_interval);
    peak_bytes = std::max(peak_bytes, reported_bytes(status, "RssAnon"));
  } while (!has_ended(child, arguments[0], WNOHANG));
  return peak_bytes;
}

void limit_private_memory(std::uint64_t bytes) {
  const rlimit limit{bytes, bytes};
  if (setrlimit(RLIMIT_DATA, &limit) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot set RLIMIT_DATA");
  }
}

}  // namespace bench
