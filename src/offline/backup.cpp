#include "index/forest.hpp"
#include "index/guard.hpp"
#include "index/new_index.hpp"
#include "offline/backup_file.hpp"
#include "rangefold/builder.hpp"
#include "row_tree/leaf_cursor.hpp"
#include "storage/bytes.hpp"
#include "storage/failure.hpp"
#include "table/row_codec.hpp"

// The first chunk of a backup describes the index. Each later one holds spelled records.
namespace rangefold {

namespace {

constexpr std::string_view backup_signature = "rangefold backup";
constexpr std::size_t chunk_target_words = std::size_t{1} << 17;

}  // namespace

void Snapshot::dump(const std::filesystem::path& file, const Resources& resources) const {
  guarded([&] {
    const Forest forest = held(state_, "snapshot").forest();
    std::error_code unknown;
    if (std::filesystem::equivalent(std::filesystem::absolute(file).parent_path(), state_->store->path(),
                                    unknown) &&
        file != "-") {
      throw Error(ErrorCode::invalid_argument, "a backup cannot be written inside the index's own directory");
    }
    Workspace workspace(resources, state_->store->path());
    workspace.begin_stage("dumping", size());
    BackupWriter backup(file, state_->store->path());
    storage::ByteWriter header;
    header.put_text(backup_signature);
    header.put<std::uint32_t>(state_->transaction.version());
    header.put_bytes(forest.table().describe());
    header.put(forest.contents.manifest.next_id);
    header.put(size());
    backup.write(header.bytes());

    const RecordFormat format = forest.table().shape().format();
    RowTree tree = forest.row_tree();
    Texts texts = forest.texts();
    std::vector<Word> chunk;
    for (const auto& [root, box] : forest.roots(tree)) {
      LeafCursor cursor(tree, root, box, format.has_payload);
      while (const std::optional<LeafRows> leaf = cursor.next()) {
        Spool rows(workspace, format);
        tree.leaf(leaf->leaf).copy_rows(leaf->selection, rows);
        workspace.advance(rows.size());
        rows.for_each([&](const Word* row) {
          append_spelled(forest.table(), row, texts, chunk);
          if (chunk.size() < chunk_target_words) return;
          backup.write(std::as_bytes(std::span(chunk)));
          chunk.clear();
        });
      }
    }
    if (!chunk.empty()) backup.write(std::as_bytes(std::span(chunk)));
    backup.finish();
  });
}

Index restore(const std::filesystem::path& file, const std::filesystem::path& path,
              const Resources& resources, WriteCost* cost) {
  return guarded([&] {
    BackupReader backup(file);
    storage::ByteReader header(backup.read(), "the backup's header");
    if (header.get_text() != backup_signature) backup.fail("it lacks the signature");
    storage::require_known_format(file, header.get<std::uint32_t>());
    const std::shared_ptr<const Table> table = Table::from_description(header.get_bytes());
    const auto next_id = header.get<RowId>();
    const auto rows = header.get<std::uint64_t>();

    NewIndex index(path, table, resources, false);
    index.workspace().begin_stage("reading", rows);
    // Rows come in by the same door as users' do, so that a forged backup cannot make a broken index.
    RowEncoder encoder(*table);
    std::vector<Cell> cells;
    const RecordFormat format = spelled_format(*table);
    while (index.rows().size() < rows) {
      const std::span<const std::byte> chunk = backup.read();
      const std::span<const Word> words(reinterpret_cast<const Word*>(chunk.data()),
                                        chunk.size() / sizeof(Word));
      const std::optional<std::size_t> count = format.count_in(words);
      if (!count || words.size_bytes() != chunk.size()) backup.fail("its rows are malformed");
      for (const Word* row = words.data(); row != words.data() + words.size(); row += format.words_of(row)) {
        const RowId id = id_of(*table, row);
        if (!table->schema().id_column() && id >= next_id)
          backup.fail("a row has an id that was never given out");
        decode_spelled_row(*table, row, cells);
        encoder.encode(cells, id);
        index.rows().add(encoder);
      }
      index.workspace().advance(*count);
    }
    if (index.rows().size() != rows || !backup.at_end()) backup.fail("it goes on after its last row");
    const WriteCost written = index.publish(Ids::unchecked, next_id);
    if (cost != nullptr) *cost = written;
    return open_published(path);
  });
}

}  // namespace rangefold
