#include "peers/spatialindex_rtree.hpp"

#include <spatialindex/SpatialIndex.h>

#include <array>
#include <stdexcept>
#include <string>

namespace bench {
namespace {

namespace si = SpatialIndex;

constexpr std::uint32_t page_bytes = 4096;
/// A node's header takes 44 bytes, and so does each entry.
constexpr std::uint32_t node_capacity = page_bytes / 44 - 1;
constexpr std::uint32_t cached_pages = 1 << 18;
/// A new file holds the first root, and then the header by which the tree is opened.
constexpr si::id_type header_page = 1;

si::Region region_of(Range x, Range y) {
  return {std::array{x.low, y.low}.data(), std::array{x.high, y.high}.data(), 2};
}

class TableStream : public si::IDataStream {
 public:
  explicit TableStream(const Table& table) : table_(table) {}

  si::IData* getNext() override {
    if (!hasNext()) return nullptr;
    si::Region region =
        region_of({table_.low(0)[row_], table_.high(0)[row_]}, {table_.low(1)[row_], table_.high(1)[row_]});
    return new si::RTree::Data(0, nullptr, region, ++row_);
  }
  bool hasNext() override { return row_ < size(); }
  std::uint32_t size() override { return table_.size(); }
  void rewind() override { row_ = 0; }

 private:
  const Table& table_;
  std::uint32_t row_ = 0;
};

struct MatchCounter : si::IVisitor {
  void visitNode(const si::INode&) override {}
  void visitData(const si::IData&) override { ++matches; }
  void visitData(std::vector<const si::IData*>& entries) override { matches += entries.size(); }

  std::uint64_t matches = 0;
};

Tools::PropertySet bulk_load_properties(std::size_t rows) {
  Tools::PropertySet properties;
  const auto set_count = [&](const char* name, std::uint32_t count) {
    Tools::Variant variant;
    variant.m_varType = Tools::VT_ULONG;
    variant.m_val.ulVal = count;
    properties.setProperty(name, variant);
  };
  set_count("Dimension", 2);
  set_count("IndexCapacity", node_capacity);
  set_count("LeafCapacity", node_capacity);
  constexpr std::uint32_t sort_page_rows = 10'000;
  set_count("ExternalSortBufferPageSize", sort_page_rows);
  set_count("ExternalSortBufferTotalPages", rows / sort_page_rows + 2);

  Tools::Variant variant;
  variant.m_varType = Tools::VT_DOUBLE;
  variant.m_val.dblVal = 0.99;
  properties.setProperty("FillFactor", variant);
  variant.m_varType = Tools::VT_LONG;
  variant.m_val.lVal = si::RTree::RV_RSTAR;
  properties.setProperty("TreeVariant", variant);
  return properties;
}

/// The library's exceptions are not std::exceptions.
template <class Work>
void translating_errors(const Work& work) {
  try {
    work();
  } catch (Tools::Exception& error) {
    throw std::runtime_error("libspatialindex: " + error.what());
  }
}

}  // namespace

struct SpatialindexRtree::Parts {
  std::unique_ptr<si::IStorageManager> file;
  std::unique_ptr<si::IStorageManager> cache;
  std::unique_ptr<si::ISpatialIndex> tree;
};

void SpatialindexRtree::create(const std::filesystem::path& folder, const Table& table) {
  std::filesystem::create_directory(folder);
  translating_errors([&] {
    std::string stem = folder / "tree";
    TableStream stream(table);
    Tools::PropertySet properties = bulk_load_properties(table.size());
    si::id_type header = 0;
    Parts parts;
    parts.file.reset(si::StorageManager::createNewDiskStorageManager(stem, page_bytes));
    parts.tree.reset(
        si::RTree::createAndBulkLoadNewRTree(si::RTree::BLM_STR, stream, *parts.file, properties, header));
  });
}

SpatialindexRtree::SpatialindexRtree(const std::filesystem::path& folder)
    : parts_(std::make_unique<Parts>()) {
  translating_errors([&] {
    std::string stem = folder / "tree";
    parts_->file.reset(si::StorageManager::loadDiskStorageManager(stem));
    parts_->cache.reset(
        si::StorageManager::createNewRandomEvictionsBuffer(*parts_->file, cached_pages, false));
    parts_->tree.reset(si::RTree::loadRTree(*parts_->cache, header_page));
  });
}

SpatialindexRtree::~SpatialindexRtree() = default;

std::uint64_t SpatialindexRtree::count(const Window& window) {
  MatchCounter counter;
  translating_errors([&] { parts_->tree->intersectsWithQuery(region_of(window[0], window[1]), counter); });
  return counter.matches;
}

}  // namespace bench
