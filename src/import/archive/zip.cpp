#include "import/archive/zip.hpp"

#include <archive.h>
#include <archive_entry.h>
#include <fmt/format.h>

#include <algorithm>
#include <clocale>

#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

constexpr std::size_t zip_block_bytes = std::size_t{128} << 10;

/// The regular files of an archive, in the order in which they lie in it.
class ZipReader {
 public:
  explicit ZipReader(const std::filesystem::path& zip) {
    if (!archive_) throw std::bad_alloc();
    // By its directory alone, which an archive that is cut off lacks.
    archive_read_support_format_zip_seekable(archive_.get());
    if (archive_read_open_filename(archive_.get(), zip.c_str(), zip_block_bytes) != ARCHIVE_OK) refuse();
  }

  bool next() {
    // libarchive gives names in the thread's locale, and none at all where that has no letters for them.
    static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    int status = ARCHIVE_OK;
    const locale_t before = uselocale(unicode);
    do {
      status = archive_read_next_header(archive_.get(), &entry_);
    } while (status >= ARCHIVE_WARN && status != ARCHIVE_EOF && archive_entry_filetype(entry_) != AE_IFREG);
    const bool has_entry = status >= ARCHIVE_WARN && status != ARCHIVE_EOF;
    const char* path = has_entry ? archive_entry_pathname(entry_) : nullptr;
    uselocale(before);
    if (status < ARCHIVE_WARN) refuse();
    path_ = path != nullptr ? path : "?";
    std::ranges::replace(path_, '\\', '/');
    return has_entry;
  }

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::uint64_t stated_bytes() const {
    return static_cast<std::uint64_t>(archive_entry_size(entry_));
  }

  std::size_t read(std::span<char> into) {
    if (archive_entry_is_encrypted(entry_) != 0)
      throw Error(ErrorCode::bad_input,
                  fmt::format("{} in it is encrypted; unpack it first", excerpt(path_)));
    const la_ssize_t size = archive_read_data(archive_.get(), into.data(), into.size());
    if (size < 0) refuse();
    return static_cast<std::size_t>(size);
  }

 private:
  [[noreturn]] void refuse() const {
    const char* cause = archive_error_string(archive_.get());
    throw Error(ErrorCode::bad_input, fmt::format("the zip archive or workbook is cut off or damaged: {}",
                                                  printable(cause != nullptr ? cause : "it cannot be read")));
  }

  std::unique_ptr<archive, decltype(&archive_read_free)> archive_{archive_read_new(), archive_read_free};
  archive_entry* entry_ = nullptr;
  std::string path_;
};

}  // namespace

std::vector<std::string> list_zip(const std::filesystem::path& zip, Allowance allowance) {
  std::vector<std::string> paths;
  for (ZipReader reader(zip); reader.next();) {
    allowance.spend_member();
    paths.push_back(reader.path());
  }
  return paths;
}

std::vector<Member> unpack_zip(const std::filesystem::path& zip,
                               const std::function<bool(const std::string&)>& is_wanted,
                               const std::shared_ptr<const storage::File>& scratch, Allowance& allowance,
                               const Context& context) {
  for (ZipReader reader(zip); reader.next();) {
    allowance.spend_member();
    if (is_wanted(reader.path())) allowance.spend_bytes(reader.stated_bytes());
  }

  std::vector<Member> members;
  std::vector<char> block(zip_block_bytes);
  for (ZipReader reader(zip); reader.next();) {
    if (!is_wanted(reader.path())) continue;
    Slice slice{scratch, scratch->status().size_bytes};
    while (const std::size_t size = reader.read(block)) {
      slice.size_bytes += size;
      if (slice.size_bytes > reader.stated_bytes())
        throw Error(ErrorCode::bad_input,
                    fmt::format("{} in it is larger than the archive says", excerpt(reader.path())));
      scratch->append(std::as_bytes(std::span(block).first(size)));
      context.advanced(0);
    }
    members.push_back({reader.path(), std::move(slice)});
  }
  return members;
}

}  // namespace rangefold::import
