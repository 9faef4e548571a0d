#include "index/sweep.hpp"

#include "index/forest.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace {

constexpr RowCount unused_texts_let_be = 64;

/// The codes in one word of the rows, gone or not, ascending. A few may repeat.
Spool codes_in_use(const Forest& forest, unsigned word, Workspace& workspace) {
  Spool codes(workspace, {1});
  // Spares the sort most repeats of a column with few texts.
  std::vector<Word> lately(4096, missing_value);
  RowTree tree = forest.row_tree();
  std::vector<const std::byte*> roots;
  if (forest.loose_leaf() != nullptr) roots.push_back(forest.loose_leaf());
  for (const Run& run : forest.runs()) roots.push_back(tree.read(run.rows.ref()));
  for (const std::byte* root : roots) {
    LeafCursor cursor(tree, root, {}, false);
    while (const std::optional<LeafRows> rows = cursor.next()) {
      const PackedColumn column = tree.leaf(rows->leaf).packed().column(word);
      rows->selection.for_each([&](unsigned row) {
        const Word code = column[row];
        if (std::exchange(lately[code % lately.size()], code) != code) codes.append(&code);
      });
      workspace.advance(rows->selection.count());
    }
  }
  return sorted(codes, {0, 0});
}

}  // namespace

void sweep_dictionaries(PageWriter& writer, const std::shared_ptr<const Table>& table, Manifest& manifest,
                        RowCount rows_gone) {
  const RowCount rows = manifest.stored_rows(*table);
  for (unsigned number = 0; number < manifest.dictionaries.size(); ++number) {
    Dictionary& dictionary = manifest.dictionaries[number];
    // Each live row has an id of its own, so rows that were only replaced leave none unused.
    const RowCount surely_used = table->coded_columns()[number].is_id ? manifest.rows(*table) : 0;
    dictionary.most_unused = std::min(dictionary.most_unused + rows_gone, dictionary.size - surely_used);
    if (dictionary.most_unused <= rows / 4 + unused_texts_let_be) continue;

    writer.workspace().begin_stage("sweeping texts", rows);
    const Contents contents(table, manifest);
    const Spool used =
        codes_in_use({writer.pages(), contents}, table->coded_columns()[number].word, writer.workspace());
    Spool::Reader next_used(used);
    Spool kept(writer.workspace(), coded_text_format);
    TextTree(writer.pages(), dictionary.by_code).for_each([&](CodedText entry) {
      while (next_used.front() != nullptr && *next_used.front() < entry.code) next_used.pop();
      if (next_used.front() != nullptr && *next_used.front() == entry.code)
        kept.append(&entry.code, entry.text);
    });
    if (kept.size() < dictionary.size) dictionary.keep_only(writer, number, table->rows().node_size, kept);
    dictionary.most_unused = 0;
    writer.finish_step();
  }
}

}  // namespace rangefold
