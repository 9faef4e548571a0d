#include "storage/commit_record.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <limits>

#include "storage/bytes.hpp"
#include "storage/failure.hpp"

namespace rangefold::storage {
namespace {

constexpr std::string_view root_key = "root";
constexpr std::string_view description_key = "description";

}  // namespace

CommitRecord read_commit(const CatalogTransaction& catalog, std::uint64_t commit, CommitNote note) {
  ByteReader reader(catalog.get(root_key), catalog.file().native());
  const auto version = reader.get<std::uint32_t>();
  require_known_format(catalog.file(), version);
  const auto header = reader.get<CommitHeader>();
  if (header.commit != commit) {
    reader.fail(fmt::format("commit {} has the root record of commit {}", commit, header.commit));
  }
  if (commit < note.commit) {
    reader.fail(
        fmt::format("it has fallen back to commit {}, though commit {} was made", commit, note.commit));
  }
  if (header.page_count == 0 || header.page_count > std::numeric_limits<PageNumber>::max()) {
    reader.fail("its root record gives an impossible number of pages");
  }
  return {header, reader.get_bytes(), version};
}

void write_commit(CatalogTransaction& catalog, const CommitRecord& record) {
  ByteWriter writer;
  writer.put(std::uint32_t{record.version});
  writer.put(record.header);
  writer.put_bytes(record.root);
  catalog.put(root_key, writer.bytes());
}

Description read_description(const CatalogTransaction& catalog) {
  ByteReader reader(catalog.get(description_key), catalog.file().native());
  const auto identity = reader.get<std::uint64_t>();
  const auto bytes = reader.get_bytes();
  return {identity, {bytes.begin(), bytes.end()}};
}

void write_description(CatalogTransaction& catalog, const Description& description) {
  ByteWriter writer;
  writer.put(description.identity);
  writer.put_bytes(description.bytes);
  catalog.put(description_key, writer.bytes());
}

}  // namespace rangefold::storage
