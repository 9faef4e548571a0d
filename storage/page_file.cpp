#include "storage/page_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/interprocess/mapped_region.hpp>

#include "storage/checksum.hpp"
#include "storage/failure.hpp"
#include "storage/verified_pages.hpp"

namespace rangefold::storage {
namespace {

namespace interprocess = boost::interprocess;

constexpr std::uint64_t mapping_step_bytes = std::uint64_t{1} << 20;
constexpr auto file_magic = std::to_array("rangefold pages");

struct HeaderPage {
  PageHeader page;
  std::array<char, 16> magic;
  std::uint32_t version;
  std::uint32_t page_size;
  FileHeader file;
};
static_assert(sizeof(HeaderPage) == 64);

/// Lets Boost map a file that is open already. Its own file_mapping would open the path again, which may lead
/// elsewhere by then.
struct OpenDescriptor {
  int descriptor;

  [[nodiscard]] interprocess::mapping_handle_t get_mapping_handle() const { return {descriptor, false}; }
};

/// The kernel puts a mapping of 2 MiB or more at a multiple of 2 MiB where the file system has huge pages.
interprocess::mapped_region map_for_probes(const File& file, std::uint64_t size_bytes) {
  try {
    interprocess::mapped_region region(OpenDescriptor{file.descriptor()}, interprocess::read_only, 0,
                                       size_bytes);
    region.advise(interprocess::mapped_region::advice_random);
    return region;
  } catch (const interprocess::interprocess_exception& error) {
    throw system_failure("map", file.path(), error.get_native_error());
  }
}

}  // namespace

std::uint32_t page_checksum(PageNumber number, const std::byte* page) {
  const auto covered = std::span(page, page_bytes).subspan(sizeof(PageHeader::checksum));
  return std::max(static_cast<std::uint32_t>(checksum(covered, number)), std::uint32_t{1});
}

PageRef seal_page(PageBuffer& page, PageNumber number, std::uint64_t commit) {
  store(page.bytes.data() + offsetof(PageHeader, commit), commit);
  const PageRef ref{number, page_checksum(number, page.bytes.data())};
  store(page.bytes.data() + offsetof(PageHeader, checksum), ref.checksum);
  return ref;
}

// Not through the map, where a hole is a signal on a full disk.
void visit_writing_commits(const File& file, PageStretch stretch,
                           const std::function<void(PageNumber, std::uint64_t)>& visit) {
  constexpr std::uint64_t read_ahead_pages = 256;
  for (std::uint64_t page = stretch.first; page < stretch.end(); ++page) {
    if (stretch.count >= 4 && (page - stretch.first) % read_ahead_pages == 0) {
      file.start_reading(page * page_bytes, std::min(read_ahead_pages, stretch.end() - page) * page_bytes);
    }
    PageHeader header{};
    if (!file.read(page * page_bytes, std::as_writable_bytes(std::span(&header, 1)))) {
      throw_damaged(file.path().native(), fmt::format("it ends before page {}", page));
    }
    visit(static_cast<PageNumber>(page), header.commit);
  }
}

FileHeader read_file_header(const File& file) {
  PageBuffer page;
  if (!file.read(0, page.bytes))
    throw_damaged(file.path().native(), "it ends before its header, page 0, does");
  const auto header = load<HeaderPage>(page.bytes.data());
  if (!checksums_agree(page_checksum(0, page.bytes.data()), header.page.checksum) ||
      header.magic != file_magic) {
    throw_damaged(file.path().native(), "its header, page 0, does not match its checksum");
  }
  require_known_format(file.path(), header.version);
  if (header.page_size != page_bytes) throw_damaged(file.path().native(), "page 0 gives the wrong page size");
  return header.file;
}

void write_file_header(const File& file, const FileHeader& header, std::uint64_t commit) {
  PageBuffer page;
  store(page.bytes.data(),
        HeaderPage{{.kind = file_header_kind}, file_magic, format_version, page_bytes, header});
  seal_page(page, 0, commit);
  file.write(0, page.bytes);
}

struct PageFile::Mapping {
  interprocess::mapped_region region;
  VerifiedPages verified;
};

PageFile::PageFile(File file, Description description)
    : file_(std::move(file)), description_(std::move(description)) {}

PageFile::~PageFile() = default;

void PageFile::require_committed(std::uint64_t count) const {
  if (count <= pages_found_.load(std::memory_order_relaxed)) return;
  const std::uint64_t found = file_.status().size_bytes / page_bytes;
  if (found < count) {
    throw_damaged(file_.path().native(),
                  fmt::format("it ends at page {}, and should have {} pages", found, count));
  }
  pages_found_.store(count, std::memory_order_relaxed);
}

Pages PageFile::view(std::uint64_t count) const {
  const std::uint64_t size_bytes = count * page_bytes;
  const std::scoped_lock lock(mutex_);
  if (mappings_.empty() || mappings_.back().region.get_size() < size_bytes) {
    // Most files never grow while they are open. One that has is given room to double.
    const std::uint64_t wanted_bytes = size_bytes + (mappings_.empty() ? size_bytes / 8 : size_bytes);
    const std::uint64_t map_bytes = (wanted_bytes / mapping_step_bytes + 1) * mapping_step_bytes;
    Mapping larger{map_for_probes(file_, map_bytes), {file_, map_bytes / page_bytes}};
    if (!mappings_.empty()) larger.verified.learn_from(mappings_.back().verified);
    mappings_.push_back(std::move(larger));
  }
  const Mapping& mapping = mappings_.back();
  return {*this, static_cast<const std::byte*>(mapping.region.get_address()), count,
          mapping.verified.slots()};
}

}  // namespace rangefold::storage
