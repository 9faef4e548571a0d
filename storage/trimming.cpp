#include "storage/trimming.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace rangefold::storage {
namespace {

constexpr std::uint64_t always_kept_pages = 512;
constexpr std::uint64_t trim_above_percent = 11;
constexpr std::uint64_t trim_down_to_percent = 7;
/// Punching takes time too, so a commit does this much, and twice what it freed.
constexpr std::uint64_t usual_punch_pages = 1024;
constexpr std::array<std::uint64_t, 3> min_hole_pages = {64, 8, 1};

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
  std::uint64_t file_excess = excess_over(trim_down_to_percent);
  std::uint64_t excess = std::min(file_excess, allowance);
  for (const std::uint64_t min_pages : min_hole_pages) {
    for (auto stretch = stretches.rbegin(); stretch != stretches.rend() && excess > 0; ++stretch) {
      while (stretch->count >= min_pages && excess > 0) {
        const std::uint64_t pages = std::min(stretch->count, std::max(excess, min_hole_pages.front()));
        stretch->count -= pages;
        if (!file.punch(stretch->end() * page_bytes, pages * page_bytes)) return;
        const std::uint64_t before = file_excess;
        file_excess = excess_over(trim_down_to_percent);
        allowance -= std::min(allowance, before - std::min(before, file_excess));
        excess = std::min(file_excess, allowance);
      }
    }
  }
}

}  // namespace rangefold::storage
