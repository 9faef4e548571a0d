#include "cli/flags/layout.hpp"

#include <fmt/format.h>

#include "cli/output/wording.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag cluster_flag{"--cluster", "RULE",
                            "How rows are grouped on disk: kd (default), trie, quad, cells, sorted or none"};
constexpr Flag tree_flag{"--tree", "KEYS",
                         "A range tree on these keys; may be repeated. none keeps the rows alone, without "
                         "rollups (default: chosen from the data)"};
constexpr Flag sums_flag{"--sums", "VALUES",
                         "The values whose sums the trees carry, or none (default: the first two)"};
constexpr Flag fanout_flag{
    "--fanout", "N",
    "Children of a node on a tree's outer keys: 2 is fast and large, 64 slow and small "
    "(default 8)"};
constexpr Flag overlap_flag{"--overlap", "", "Index every span of those children: faster, and much larger"};
constexpr Flag no_overlap_flag{"--no-overlap", "", "Do not (default)"};

constexpr std::string_view nothing_word = "none";

bool says_nothing(const std::vector<std::string>& words) {
  return words.size() == 1 && words.front() == nothing_word;
}

std::string list_flag(const Flag& flag, const std::vector<std::string>& names) {
  return fmt::format(" {} {}", flag.name, names.empty() ? nothing_word : shell_word(joined(names, ",")));
}

}  // namespace

FlagGroup layout_flags() {
  return {"Layout (changes speed and size, never an answer)",
          {cluster_flag, tree_flag, sums_flag, fanout_flag, overlap_flag, no_overlap_flag}};
}

LayoutChanges layout_from(const Arguments& arguments) {
  LayoutChanges layout;
  if (const auto name = arguments.text(cluster_flag)) layout.cluster = cluster_named(*name);
  if (const auto trees = arguments.all(tree_flag); !trees.empty()) {
    auto& all = layout.trees.emplace().emplace();
    if (!says_nothing(trees)) {
      for (const std::string& keys : trees) all.push_back(split(keys, ','));
    }
  }
  if (const auto sums = arguments.items(sums_flag); !sums.empty()) {
    layout.sums = says_nothing(sums) ? std::vector<std::string>() : sums;
  }
  if (const auto fanout = arguments.number(fanout_flag, 2, 64))
    layout.fanout = static_cast<unsigned>(*fanout);

  arguments.refuse_both(overlap_flag, no_overlap_flag);
  if (arguments.has(overlap_flag)) layout.overlap = true;
  if (arguments.has(no_overlap_flag)) layout.overlap = false;
  return layout;
}

std::string spell_as_flags(const Layout& layout) {
  std::string flags = fmt::format("{} {}", cluster_flag.name, name_of(layout.cluster));
  if (layout.trees) {
    const bool has_rollups = layout.rollups.value_or(Rollups::none) != Rollups::none;
    if (layout.trees->empty()) return has_rollups ? flags : flags + list_flag(tree_flag, {});
    for (const std::vector<std::string>& keys : *layout.trees) flags += list_flag(tree_flag, keys);
  }
  if (layout.sums) flags += list_flag(sums_flag, *layout.sums);
  if (layout.fanout != Layout().fanout) flags += fmt::format(" {} {}", fanout_flag.name, layout.fanout);
  if (layout.overlap) flags += fmt::format(" {}", overlap_flag.name);
  return flags;
}

}  // namespace rangefold::cli
