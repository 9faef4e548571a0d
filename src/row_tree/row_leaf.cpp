#include "row_tree/row_leaf.hpp"

#include "storage/blob.hpp"
#include "storage/compression.hpp"
#include "storage/varint.hpp"

namespace rangefold {

namespace {

/// The last bytes of a leaf. Payloads that are not in a blob lie just before them.
struct PayloadLocator {
  PageRef blob;
  std::uint32_t stored_bytes;
  std::uint32_t plain_bytes;
};
static_assert(sizeof(PayloadLocator) == packed_trailer_bytes);

constexpr std::size_t locator_at = page_bytes - sizeof(PayloadLocator);
/// Short payloads get room in the leaf, since a blob would waste most of a page on them.
constexpr std::size_t longest_inline_bytes = 40;
/// Fetching one row decompresses its whole block.
constexpr std::size_t block_target_bytes = std::size_t{128} << 10;
constexpr int payload_zstd_level = 1;

std::vector<std::byte> payload_block(RecordFormat format, RecordSpan rows) {
  std::vector<std::byte> block;
  for (const Word* row : rows) {
    const std::span<const std::byte> payload = format.payload_of(row);
    storage::put_varint(block, payload.size());
    block.insert(block.end(), payload.begin(), payload.end());
  }
  return block;
}

std::size_t divide_up(std::size_t count, std::size_t by) {
  return (count + by - 1) / by;
}

}  // namespace

std::size_t RowLeaf::leaves_for(const RowTreeSpec& spec, RecordSpan rows, const Packing& packing) {
  std::size_t payload_bytes = 0;
  if (spec.shape.has_payload) {
    for (const Word* row : rows) payload_bytes += 1 + spec.shape.format().payload_of(row).size();
  }
  const std::size_t mean_bytes = divide_up(payload_bytes, rows.size());
  const std::size_t capacity = packing.capacity(mean_bytes <= longest_inline_bytes ? mean_bytes : 0);
  const std::size_t leaves = std::max(divide_up(rows.size(), spec.node_size.cap(capacity)),
                                      divide_up(payload_bytes, block_target_bytes));
  return std::min(leaves, rows.size());
}

Subtree RowLeaf::write(PageWriter& writer, const RowTreeSpec& spec, RecordSpan rows, const Packing& packing) {
  PageBuffer page;
  const std::size_t used = packing.write(rows, spec.leaf_kind, page);
  if (spec.shape.has_payload) {
    const std::vector<std::byte> block = payload_block(spec.shape.format(), rows);
    std::vector<std::byte> stored;
    storage::compress(block, payload_zstd_level, stored);
    PayloadLocator locator{
        {}, static_cast<std::uint32_t>(stored.size()), static_cast<std::uint32_t>(block.size())};
    if (used + stored.size() <= locator_at) {
      std::copy(stored.begin(), stored.end(), page.bytes.data() + locator_at - stored.size());
    } else {
      locator.blob = storage::write_blob(writer.sink(), stored);
    }
    store(page.bytes.data() + locator_at, locator);
  }
  Subtree leaf = Subtree::of_rows(spec.shape, rows, packing);
  leaf.set_ref(writer.write(page));
  return leaf;
}

std::vector<PageBuffer> RowLeaf::loose(const RowShape& shape, RecordSpan rows) {
  const std::vector<std::byte> block =
      shape.has_payload ? payload_block(shape.format(), rows) : std::vector<std::byte>();
  std::vector<PageBuffer> memory(1 + divide_up(block.size(), page_bytes));
  Packing({shape.width()}, rows).write(rows, PageKind::loose_leaf, memory[0]);
  auto* bytes = reinterpret_cast<std::byte*>(memory.data());
  store(bytes + locator_at, PayloadLocator{{}, 0, static_cast<std::uint32_t>(block.size())});
  std::copy(block.begin(), block.end(), bytes + page_bytes);
  return memory;
}

PageRef RowLeaf::blob() const {
  return shape_.has_payload ? load<PayloadLocator>(packed_.bytes() + locator_at).blob : PageRef{};
}

void RowLeaf::read_payload(LeafPayloads& into) const {
  const std::byte* page = packed_.bytes();
  const auto locator = load<PayloadLocator>(page + locator_at);
  std::span<const std::byte> block(page + page_bytes, locator.plain_bytes);
  if (kind_of(page) != PageKind::loose_leaf) {
    const std::size_t most_stored = locator.blob ? 2 * max_payload_bytes : locator_at;
    require(
        locator.plain_bytes <= max_payload_bytes + block_target_bytes && locator.stored_bytes <= most_stored,
        pages_, page, "its payload is impossibly long");
    if (locator.blob) storage::read_blob(pages_, locator.blob, locator.stored_bytes, into.compressed_);
    const std::span<const std::byte> stored(
        locator.blob ? into.compressed_.data() : page + locator_at - locator.stored_bytes,
        locator.stored_bytes);
    into.block_.resize(locator.plain_bytes);
    require(storage::decompress(stored, into.block_), pages_, page, "its payload does not decompress");
    block = into.block_;
  }
  into.rows_.resize(rows());
  for (std::span<const std::byte>& payload : into.rows_) {
    const std::optional<Word> bytes = storage::take_varint(block);
    require(bytes && *bytes <= block.size(), pages_, page, "its payload ends too soon");
    payload = block.first(*bytes);
    block = block.subspan(*bytes);
  }
}

bool RowLeaf::keep_present(unsigned value, Selection& selection) const {
  const PackedColumn missing = packed_.column(shape_.missing_word());
  if (missing.is_constant() && (missing[0] >> value & 1) == 0) return false;
  selection.for_each([&](unsigned row) {
    if ((missing[row] >> value & 1) != 0) selection.remove(row);
  });
  return true;
}

WordRange RowLeaf::extremes(unsigned value, Selection selection) const {
  keep_present(value, selection);
  return packed_.column(shape_.value_word(value)).extremes(selection);
}

Subtree RowLeaf::describe() const {
  const unsigned width = shape_.width();
  std::vector<Word> words(std::size_t{rows()} * width);
  packed_.unpack(width, words.data(), width);
  std::vector<const Word*> records(rows());
  for (std::size_t row = 0; row < records.size(); ++row) records[row] = &words[row * width];
  return Subtree::of_rows(shape_, records, Packing({width}, records));
}

void RowLeaf::copy_rows(const Selection& selection, Spool& into) const {
  if (selection.empty()) return;
  const RecordFormat format = into.format();
  LeafPayloads payload;
  if (format.has_payload) read_payload(payload);
  // A few rows are read one by one.
  const bool unpacks = selection.count() > rows() / 16;
  const WordArray words(unpacks ? std::size_t{rows()} * format.width : 1);
  if (unpacks) packed_.unpack(format.width, words.data(), format.width);
  selection.for_each([&](unsigned row) {
    const std::span<const std::byte> bytes = format.has_payload ? payload[row] : std::span<const std::byte>();
    Word* record = into.extend(format.words_for(bytes.size()));
    for (unsigned word = 0; word < format.width; ++word)
      record[word] = unpacks ? words.data()[row * format.width + word] : packed_.column(word)[row];
    format.set_payload(record, bytes);
  });
}

}  // namespace rangefold
