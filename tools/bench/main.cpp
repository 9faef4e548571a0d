#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <map>

#include "suites/suites.hpp"
#include "system/machine.hpp"
#include "system/process.hpp"

namespace bench {
namespace {

const std::map<std::string, std::set<Peer>> peers_by_name = {
    {"sqlite", {Peer::sqlite}},
    {"spatialindex", {Peer::spatialindex}},
    {"sdsl", {Peer::sdsl}},
    {"boost", {Peer::boost}},
    {"kd-tree", {Peer::kd_tree}},
    {"scan", {Peer::scan}},
    {"slow", {Peer::sqlite, Peer::spatialindex, Peer::sdsl}},
};

bool is_named(const Suite& suite, const std::string& name) {
  return suite.name == name || suite.name.starts_with(name + "/");
}

std::string check_suite_name(const std::string& name) {
  const bool is_known =
      std::ranges::any_of(all_suites(), [&](const Suite& suite) { return is_named(suite, name); });
  return is_known ? "" : "there is no suite called " + name;
}

std::string list_suites() {
  std::string text = "Suites (a name before the slash stands for all its parts):\n";
  for (const Suite& suite : all_suites()) {
    text += fmt::format("  {:<20}{}{}\n", suite.name, suite.title,
                        suite.runs_by_default ? "" : " (only if named)");
  }
  return text + "\nExample:\n  rangefold-bench counts/wide sums --rows 1000000 --skip slow > results.md";
}

struct Selection {
  std::vector<std::string> named;
  std::vector<std::string> excepted;

  [[nodiscard]] bool includes(const Suite& suite) const {
    const auto names_it = [&](const std::string& name) { return is_named(suite, name); };
    if (std::ranges::any_of(excepted, names_it)) return false;
    return named.empty() ? suite.runs_by_default : std::ranges::any_of(named, names_it);
  }
};

void print_preamble(const Settings& settings) {
  print_paragraph(fmt::format("{}. SIMD target: {}. {} rows.", describe_machine(), simd_target(),
                              show_count(settings.rows)));
  print_paragraph(fmt::format(
      "Unless a table says otherwise, times are {}, on one thread, warm, and the median of alternating "
      "rounds. "
      "Every answer was checked against a scan or a closed form. A ratio with a target of at least so much "
      "is a speed; one with a target of at most so much is a cost.",
      settings.cpu_time ? "CPU time" : "by the wall clock"));
  if (settings.rows != standard_rows) {
    print_paragraph(fmt::format("The targets were set for {} rows.", show_count(standard_rows)));
  }
}

/// A suite that fails does not stop the others. Returns the exit status.
int run_suites(const Settings& settings, const Selection& selection) {
  Workbench bench(settings);
  print_preamble(settings);
  std::size_t suites_run = 0;
  Cells failed;
  for (const Suite& suite : all_suites()) {
    if (!selection.includes(suite)) continue;
    ++suites_run;
    print_paragraph(fmt::format("### {}", suite.title));
    const std::size_t first_score = bench.scores().size();
    try {
      const Elapsed elapsed = time_of([&] { suite.run(bench); });
      bench.scores().print(first_score);
      print_progress(fmt::format("{} took {}", suite.name, show_seconds(elapsed.wall)));
    } catch (const std::exception& error) {
      print_paragraph(fmt::format("**Failed:** {}", error.what()));
      failed.emplace_back(suite.name);
    }
  }
  if (suites_run > 1 && bench.scores().size() > 0) {
    print_paragraph("### All targets");
    bench.scores().print();
  }
  if (!failed.empty()) fmt::print(stderr, "rangefold-bench: failed: {}\n", fmt::join(failed, ", "));
  return failed.empty() ? 0 : 1;
}

int run_command_line(int argument_count, char** arguments) {
  const std::filesystem::path build_folder = this_program().parent_path();
  Settings settings;
  Selection selection;
  std::string data = build_folder / "bench-data";
  std::vector<std::string> skipped;
  bool avx2 = false;
  std::vector<std::string> lattice;

  CLI::App app("Measures rangefold beside its peers, checks every answer, and prints Markdown.",
               "rangefold-bench");
  app.footer(list_suites());
  app.add_option("suites", selection.named, "The suites to run; by default all but huge")
      ->check(check_suite_name);
  app.add_option("--except", selection.excepted, "Suites to leave out, with commas between")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(check_suite_name);
  app.add_option("--rows", settings.rows, "Rows in a table; some suites use a tenth, or ten times as many")
      ->check(CLI::Range(100'000, 1'000'000'000))
      ->capture_default_str();
  app.add_option("--huge-rows", settings.huge_rows,
                 "Rows of the huge suite; by default enough to outgrow the RAM");
  app.add_option("--data", data, "Folder for the indexes, and for the slow peers' files, which are kept")
      ->capture_default_str();
  app.add_option("--skip", skipped, "Peers to leave out; slow is sqlite, spatialindex and sdsl")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->check(CLI::IsMember(peers_by_name));
  app.add_flag("--keep", settings.keep_indexes, "Keep rangefold's indexes too, and use those kept before");
  app.add_flag("--cpu-time", settings.cpu_time, "Time warm reads and builds in CPU time, for a busy machine");
  app.add_flag("--avx2", avx2, "Use no SIMD target better than AVX2 in rangefold's kernels and the scans");
  app.add_option(LatticeBuild::child_option, lattice)->expected(3)->group("");
  try {
    app.parse(argument_count, arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }

  if (!lattice.empty()) {
    LatticeBuild{lattice[0], std::stoull(lattice[1]), std::stoull(lattice[2])}.run_here();
    return 0;
  }
  settings.data = data;
  for (const std::string& name : skipped) {
    settings.skipped.insert(peers_by_name.at(name).begin(), peers_by_name.at(name).end());
  }
  const std::string best_target = simd_target();
  if (avx2) cap_simd_at_avx2();
  // The cap does not reach another process.
  if (simd_target() == best_target && std::filesystem::exists(build_folder / "rangefold")) {
    settings.command = build_folder / "rangefold";
  }
  return run_suites(settings, selection);
}

}  // namespace
}  // namespace bench

int main(int argument_count, char** arguments) {
  try {
    return bench::run_command_line(argument_count, arguments);
  } catch (const std::exception& error) {
    fmt::print(stderr, "rangefold-bench: {}\n", error.what());
    return 1;
  }
}
