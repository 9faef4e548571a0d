#include "storage/pages.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "storage/checksum.hpp"
#include "storage/failure.hpp"
#include "storage/page_file.hpp"

namespace rangefold::storage {

namespace {

/// Touches a page, and says whether that had to wait for the disk.
bool waits_for_disk(const std::byte* page) {
  constexpr std::chrono::microseconds faster_than_any_disk(5);
  const auto began = std::chrono::steady_clock::now();
  static_cast<void>(*static_cast<const volatile std::byte*>(page));
  if (std::chrono::steady_clock::now() - began < faster_than_any_disk) return false;
  // A thread's first answer may be a false yes, which costs only some needless requests.
  thread_local long known_faults = 0;
  rusage usage{};
  return getrusage(RUSAGE_THREAD, &usage) != 0 ||
         std::exchange(known_faults, usage.ru_majflt) != usage.ru_majflt;
}

}  // namespace

Pages::Pages(const PageFile& file, const std::byte* base, std::uint64_t count,
             std::atomic<std::uint32_t>* verified)
    : file_(&file), base_(base), count_(count), verified_(verified), is_cold_(&file.is_cold()) {}

void Pages::verify(PageRef ref) const {
  if (!ref || ref.number >= count_ || ref.checksum == 0) {
    report_damage(ref.number, "it is referred to, but the file has no such page");
  }
  if (!is_cold() && waits_for_disk(address(ref.number))) is_cold_->store(true, std::memory_order_relaxed);
  const std::uint32_t found = page_checksum(ref.number, address(ref.number));
  if (!checksums_agree(found, load<PageHeader>(address(ref.number)).checksum)) {
    report_damage(ref.number, "it does not match its checksum");
  }
  if (!checksums_agree(found, ref.checksum)) {
    report_damage(ref.number, "it is not the page that was written there");
  }
  verified_[ref.number & verified_mask].store(ref.checksum, std::memory_order_relaxed);
}

PageRef Pages::identify(PageNumber number) const {
  if (number == 0 || number >= count_) return {};
  const std::uint32_t claimed = load<PageHeader>(address(number)).checksum;
  if (claimed == 0 || !checksums_agree(page_checksum(number, address(number)), claimed)) return {};
  return {number, claimed};
}

void Pages::read_ahead(std::span<const PageRef> refs) const {
  if (!is_cold()) return;
  // The kernel cuts a longer request short.
  constexpr std::size_t max_request_pages = 256;
  std::vector<PageNumber> wanted;
  for (const PageRef ref : refs) {
    if (ref && ref.number < count_ && !is_verified(ref)) wanted.push_back(ref.number);
  }
  std::ranges::sort(wanted);
  for (std::size_t begin = 0, end = 0; begin < wanted.size(); begin = end) {
    end = begin + 1;
    while (end < wanted.size() && end - begin < max_request_pages && wanted[end] - wanted[end - 1] <= 1)
      ++end;
    file_->file().start_reading(wanted[begin] * page_bytes,
                                (wanted[end - 1] - wanted[begin] + 1) * page_bytes);
  }
}

void Pages::report_damage(PageNumber number, std::string_view fault) const {
  const std::string_view name = file_ != nullptr ? file_->file().path().c_str() : "the page file";
  throw_damaged(fmt::format("page {} of {}", number, name), fault);
}

}  // namespace rangefold::storage
