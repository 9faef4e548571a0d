#include "storage/free_space.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <string>

#include "storage/bytes.hpp"
#include "storage/checksum.hpp"
#include "storage/failure.hpp"
#include "storage/page_file.hpp"

namespace rangefold::storage {
namespace {

constexpr std::string_view free_prefix = "free/";
constexpr std::string_view reusable_prefix = "free/now/";
constexpr std::string_view waiting_prefix = "free/after/";
/// The reusable pages are recorded in slices of the file, so that a commit rewrites only some.
constexpr std::uint64_t slice_pages = std::uint64_t{1} << 15;

std::string free_key(std::string_view prefix, std::uint64_t number) {
  return fmt::format("{}{:016x}", prefix, number);
}

std::vector<PageStretch> stretches_within(const PageSet& pages, std::uint64_t begin, std::uint64_t end) {
  std::vector<PageStretch> stretches;
  for (PageStretch stretch = pages.next_stretch(begin, end); stretch;
       stretch = pages.next_stretch(stretch.end(), end))
    stretches.push_back(stretch);
  return stretches;
}

std::vector<std::byte> encode_stretches(const std::vector<PageStretch>& stretches) {
  ByteWriter writer;
  std::uint64_t position = 0;
  for (const PageStretch stretch : stretches) {
    writer.put_varint(stretch.first - position);
    writer.put_varint(stretch.count);
    position = stretch.end();
  }
  return std::move(writer.bytes());
}

std::vector<PageStretch> decode_stretches(ByteReader reader, std::uint64_t page_count) {
  std::vector<PageStretch> stretches;
  for (std::uint64_t position = 0; !reader.at_end(); position = stretches.back().end()) {
    const std::uint64_t gap = reader.get_varint();
    const std::uint64_t count = reader.get_varint();
    const std::uint64_t room = page_count - position;
    if (gap > room || count > room - gap || count == 0 || position + gap == 0) {
      reader.fail("it lists free pages that the page file does not have");
    }
    stretches.push_back({position + gap, count});
  }
  return stretches;
}

/// Both are ascending, and share no page.
void add_stretches(std::vector<PageStretch>& stretches, const std::vector<PageStretch>& more) {
  std::vector<PageStretch> all;
  all.reserve(stretches.size() + more.size());
  auto next = more.begin();
  for (const PageStretch stretch : stretches) {
    for (; next != more.end() && next->first < stretch.first; ++next) append_stretch(all, *next);
    append_stretch(all, stretch);
  }
  for (; next != more.end(); ++next) append_stretch(all, *next);
  stretches = std::move(all);
}

}  // namespace

FreeSpace::FreeSpace(const CatalogTransaction& catalog, const CommitHeader& commit) {
  const std::string& place = catalog.file().native();
  std::uint64_t digest = 0;
  PageSet listed;
  for (const CatalogRecord& record : catalog.records(free_prefix)) {
    digest += record.checksum;
    const std::vector<PageStretch> stretches = decode_stretches({record.value, place}, commit.page_count);
    for (const PageStretch stretch : stretches) {
      if (!listed.insert_stretch(stretch)) throw_damaged(place, "it lists a page as free twice");
    }
    if (record.key.starts_with(waiting_prefix)) {
      const std::string_view digits = record.key.substr(waiting_prefix.size());
      std::uint64_t commit_after = 0;
      std::from_chars(digits.data(), digits.data() + digits.size(), commit_after, 16);
      add_stretches(waiting_[commit_after], stretches);
    } else {
      for (const PageStretch stretch : stretches) reusable_.insert_stretch(stretch);
    }
  }
  if (!checksums_agree(digest, commit.free_space_digest)) {
    throw_damaged(place, "a record of free pages is missing or out of date");
  }
}

std::uint64_t FreeSpace::waiting_pages() const {
  std::uint64_t pages = 0;
  for (const auto& [commit, stretches] : waiting_) {
    for (const PageStretch stretch : stretches) pages += stretch.count;
  }
  return pages;
}

PageSet FreeSpace::all() const {
  PageSet pages = reusable_;
  for (const auto& [commit, stretches] : waiting_) {
    for (const PageStretch stretch : stretches) pages.insert_stretch(stretch);
  }
  return pages;
}

void FreeSpace::add_waiting(std::uint64_t commit, const PageSet& freed) {
  if (freed.size() != 0) waiting_[commit] = stretches_within(freed, 0, PageSet::no_limit);
}

void FreeSpace::release(const CommitSet& kept, const File& pages) {
  for (auto list = waiting_.begin(); list != waiting_.end();) {
    const auto later = kept.lower_bound(list->first);
    const std::uint64_t heir = later == kept.begin() ? 0 : *std::prev(later);
    if (heir != 0 && heir + 1 == list->first) {
      ++list;
      continue;
    }
    // A page that was written after the heir is in no commit that is kept.
    std::vector<PageStretch> inherited;
    for (const PageStretch stretch : list->second) {
      if (heir == 0) {
        reusable_.insert_stretch(stretch);
        continue;
      }
      visit_writing_commits(pages, stretch, [&](PageNumber number, std::uint64_t written_by) {
        // A hole reads as 0: an earlier writer released the page and punched it out, and did not record that.
        if (written_by == 0 || written_by > heir) {
          reusable_.insert(number);
        } else {
          append_stretch(inherited, {number, 1});
        }
      });
    }
    if (!inherited.empty()) add_stretches(waiting_[heir + 1], inherited);
    list = waiting_.erase(list);
  }
}

std::uint64_t FreeSpace::save(CatalogTransaction& catalog) const {
  std::map<std::string, std::uint64_t> stored;
  for (const CatalogRecord& record : catalog.records(free_prefix))
    stored.emplace(record.key, record.checksum);

  std::uint64_t digest = 0;
  const auto keep = [&](const std::string& key, const std::vector<PageStretch>& stretches) {
    const std::vector<std::byte> value = encode_stretches(stretches);
    const std::uint64_t sum = record_checksum(key, value);
    digest += sum;
    const auto old = stored.extract(key);
    if (!old || old.mapped() != sum) catalog.put(key, value);
  };
  for (const auto& [commit, stretches] : waiting_) keep(free_key(waiting_prefix, commit), stretches);
  for (PageStretch next = reusable_.next_stretch(0); next;) {
    const std::uint64_t slice = next.first / slice_pages;
    const std::uint64_t slice_end = (slice + 1) * slice_pages;
    keep(free_key(reusable_prefix, slice), stretches_within(reusable_, next.first, slice_end));
    next = reusable_.next_stretch(slice_end);
  }
  for (const auto& unwanted : stored) catalog.erase(unwanted.first);
  return digest;
}

}  // namespace rangefold::storage
