#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/flags/input.hpp"
#include "cli/flags/reading.hpp"
#include "cli/flags/work.hpp"
#include "cli/serve/limits.hpp"
#include "cli/serve/server.hpp"
#include "cli/serve/site.hpp"
#include "cli/signals.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag port_flag{"--port", "N", "The port to listen on (default: a free one)"};
constexpr Flag host_flag{"--host", "ADDRESS",
                         "The address to listen on (default 127.0.0.1, which only this machine reaches)"};
constexpr Flag time_limit_flag{"--time-limit", "SECONDS", "Give up a request after so long (default 30)"};

std::chrono::duration<double> time_limit_from(const Arguments& arguments) {
  const std::optional<std::string> text = arguments.text(time_limit_flag);
  if (!text) return serve::default_time_limit;
  const double seconds = parse_real_number(*text, time_limit_flag.name);
  if (seconds <= 0) throw usage_error("--time-limit must be above 0, not " + excerpt(*text));
  return std::chrono::duration<double>(seconds);
}

void serve_source(const Arguments& arguments, Console& console) {
  const std::chrono::duration<double> time_limit = time_limit_from(arguments);
  Resources resources = resources_from(arguments, console);
  std::error_code ignored;
  if (resources.temp.empty()) resources.temp = std::filesystem::temp_directory_path(ignored);
  // A port that is taken should show before a long build.
  const serve::Listener listener(
      arguments.text(host_flag).value_or("127.0.0.1"),
      static_cast<std::uint16_t>(arguments.number(port_flag, 0, UINT16_MAX).value_or(0)));
  const serve::Source source(arguments, resources, console);
  const serve::Gate gate(listener);
  const serve::Site site{source, gate, resources, time_limit};

  if (!listener.is_loopback()) {
    console.warn(fmt::format(
        "other machines can reach {}, and nothing is encrypted: whoever sees the token can read every row",
        listener.host()));
  }
  console.results().line(
      fmt::format("http://{}:{}/?token={}", listener.host(), listener.port(), gate.token()));
  console.results().flush();
  console.tell("Open that address in a browser. Ctrl-C stops the server.");
  serve::serve_until_interrupted(listener, std::bind_front(&serve::Site::respond, &site));
}

void run_serve(const Arguments& arguments, Console& console) {
  serve_source(arguments, console);
  die_of_interrupt();
}

}  // namespace

Command serve_command() {
  return {.name = "serve",
          .summary = "Explore a table in a browser",
          .operands = {"INDEX"},
          .usual_flags = "[--port N]",
          .description =
              "Prints the address of a page with linked charts of the table, which follow its commits, and "
              "serves it and a read-only JSON API until interrupted. In place of an index it takes whatever "
              "build reads, and makes a temporary index of that.",
          .flags = {{"Options", {port_flag, host_flag, time_limit_flag, frozen_flag}},
                    role_flags(),
                    input_flags(),
                    resource_flags_without_index()},
          .examples = {"cities.rf", "cities.csv --keys lat,lon --values population"},
          .run = run_serve};
}

}  // namespace rangefold::cli
