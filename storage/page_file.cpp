#include "storage/page_file.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <bit>
#include <boost/interprocess/mapped_region.hpp>
#include <cerrno>

#include "storage/checksum.hpp"
#include "storage/failure.hpp"

namespace rangefold::storage {
namespace {

namespace interprocess = boost::interprocess;

constexpr std::uint64_t min_mapping_bytes = std::uint64_t{256} << 20;
constexpr std::size_t verified_table_bytes = (Pages::verified_mask + 1) * sizeof(std::uint32_t);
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

/// The kernel puts a mapping of this size at a multiple of 2 MiB where the file system has huge pages.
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
};

PageFile::PageFile(File file, Description description)
    : file_(std::move(file)), description_(std::move(description)) {
  // Straight from the kernel, so that it is zero without being touched.
  void* table =
      ::mmap(nullptr, verified_table_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (table == MAP_FAILED) throw system_failure("open", file_.path(), errno);
  verified_.reset(static_cast<std::atomic<std::uint32_t>*>(table));
}

PageFile::~PageFile() = default;

void PageFile::Unmap::operator()(std::atomic<std::uint32_t>* table) const {
  ::munmap(table, verified_table_bytes);
}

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
    mappings_.push_back({map_for_probes(file_, std::max(min_mapping_bytes, std::bit_ceil(2 * size_bytes)))});
  }
  return {*this, static_cast<const std::byte*>(mappings_.back().region.get_address()), count};
}

}  // namespace rangefold::storage
