#include "storage/trimming.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

namespace rangefold::storage {
namespace {

constexpr std::uint64_t always_kept_pages = 512;
constexpr std::uint64_t trim_above_percent = 11;
/// Punching takes time too, so a commit does this much, and twice what it freed.
constexpr std::uint64_t usual_punch_pages = 1024;
/// A small hole takes as long as one of this size.
constexpr std::uint64_t least_counted_pages = 8;
constexpr std::uint64_t usual_hole_pages = 64;

/// Stretches of so many pages are punched out while the reusable ones exceed so much of the live ones.
struct Pass {
  std::uint64_t min_pages;
  std::uint64_t down_to_percent;
};
/// Scattered pages come of scattered writes, which will soon want them again.
constexpr std::array<Pass, 3> passes = {{{usual_hole_pages, 7}, {least_counted_pages, 7}, {1, 25}}};

}  // namespace

void trim_page_file(const File& file, std::uint64_t page_count, const FreeSpace& free_space,
                    std::uint64_t freed_pages) {
  const std::uint64_t needed = page_count - free_space.reusable().size();
  const std::uint64_t live = needed - free_space.waiting_pages();
  // Holes are not recorded: the file system knows how much the file takes.
  const auto excess_over = [&](std::uint64_t percent) {
    const std::uint64_t allowed = needed + std::max(always_kept_pages, live * percent / 100);
    const std::uint64_t on_disk = file.status().disk_bytes / page_bytes;
    return on_disk - std::min(on_disk, allowed);
  };
  if (free_space.reusable().size() <= always_kept_pages || excess_over(trim_above_percent) == 0) return;

  std::vector<PageStretch> stretches;
  free_space.reusable().for_each_stretch([&](PageStretch stretch) { stretches.push_back(stretch); });
  std::uint64_t allowance = usual_punch_pages + 2 * freed_pages;
  for (const auto& [min_pages, down_to_percent] : passes) {
    std::uint64_t excess = excess_over(down_to_percent);
    for (auto stretch = stretches.rbegin(); stretch != stretches.rend(); ++stretch) {
      while (stretch->count >= min_pages && excess > 0 && allowance > 0) {
        const std::uint64_t pages =
            std::min(stretch->count, std::max(std::min(excess, allowance), usual_hole_pages));
        stretch->count -= pages;
        if (file.is_hole(stretch->end() * page_bytes, pages * page_bytes)) continue;
        if (!file.punch(stretch->end() * page_bytes, pages * page_bytes)) return;
        const std::uint64_t before = std::exchange(excess, excess_over(down_to_percent));
        allowance -= std::min(allowance, std::max(before - std::min(before, excess), least_counted_pages));
      }
    }
  }
}

}  // namespace rangefold::storage
