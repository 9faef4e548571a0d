#pragma once

#include <sys/types.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace rangefold::testing {

struct Outcome {
  /// The exit status, or minus the signal that killed it.
  int status = 0;
  std::string out;
  std::string err;
};

enum class Attach : std::uint8_t { pipes, terminal };

/// A running shell line, with the built command first on its PATH. On a terminal, which is 80 by 24, both
/// streams arrive in `out`; standard input is always a pipe. A wait that lasts a minute throws.
class Process {
 public:
  Process(const std::filesystem::path& folder, const std::string& line, Attach attach = Attach::pipes);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  [[nodiscard]] pid_t id() const { return id_; }
  /// Returns once the process has read all of it.
  void feed(std::string_view input);
  /// Reaches the command itself if the line starts with `exec`.
  void signal(int number) const;
  /// Returns once either stream has shown `text`.
  void await(std::string_view text);
  /// Returns when the process ends, with its standard input still open.
  Outcome wait();
  /// Ends standard input, and waits.
  Outcome finish();

 private:
  /// False once both streams have ended.
  bool read_more();

  pid_t id_ = 0;
  int input_ = -1;
  int out_ = -1;
  int err_ = -1;
  Outcome outcome_;
};

}  // namespace rangefold::testing
