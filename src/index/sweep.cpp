#include "index/sweep.hpp"

#include "index/forest.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace {

constexpr RowCount unused_texts_let_be = 64;
/// In looks at one id. Removing an id may rewrite a page. A sweep begins when one id in five is unused, and
/// then finds and removes one for 5 + 8 on average, which each new row more than pays for.
constexpr std::int64_t cost_of_removing = 8;
constexpr std::int64_t allowance_per_row = 16;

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

Spool unused_keys(PageWriter& writer, const std::shared_ptr<const Table>& table, const Manifest& manifest,
                  unsigned number) {
  const Contents contents(table, manifest);
  const Spool used =
      codes_in_use({writer.pages(), contents}, table->coded_columns()[number].word, writer.workspace());
  Spool::Reader next_used(used);
  Spool unused(writer.workspace(), coded_text_format);
  TextTree(writer.pages(), manifest.dictionaries[number].by_code).for_each([&](CodedText entry) {
    while (next_used.front() != nullptr && *next_used.front() < entry.code) next_used.pop();
    if (next_used.front() == nullptr || *next_used.front() != entry.code)
      unused.append(&entry.code, entry.text);
  });
  return unused;
}

/// Goes on from where the last slice ended, until the `allowance` is spent or the ids end.
Spool next_unused_ids(PageWriter& writer, const Table& table, Manifest& manifest, unsigned number,
                      std::int64_t& allowance) {
  Dictionary& dictionary = manifest.dictionaries[number];
  const Pages& pages = writer.pages();
  Spool unused(writer.workspace(), coded_text_format);
  const bool has_ended =
      TextTree(pages, dictionary.by_code).walk_from(dictionary.sweep_from, [&](CodedText entry) {
        const auto has_it = [&](const Run& run) { return run.id_map.has(pages, table.rows(), entry.code); };
        if (std::ranges::none_of(manifest.runs, has_it) &&
            manifest.find_newest(table, decode_integer(entry.code)) == nullptr) {
          unused.append(&entry.code, entry.text);
          allowance -= cost_of_removing;
        }
        dictionary.sweep_from = entry.code + 1;
        if (entry.code % 4096 == 0) writer.workspace().advance();
        return --allowance > 0;
      });
  if (has_ended) {
    dictionary.sweep_from = first_code;
    --allowance;
  }
  return unused;
}

}  // namespace

void sweep_dictionaries(PageWriter& writer, const std::shared_ptr<const Table>& table, Manifest& manifest,
                        RowCount rows_gone, RowCount rows_changed) {
  const RowCount rows = manifest.stored_rows(*table);
  const RowCount let_be = rows / 4 + unused_texts_let_be;
  for (unsigned number = 0; number < manifest.dictionaries.size(); ++number) {
    Dictionary& dictionary = manifest.dictionaries[number];
    const auto remove = [&](const Spool& unused) {
      dictionary.remove(writer, number, table->rows().node_size, unused);
      dictionary.most_unused -= unused.size();
      writer.finish_step();
    };
    const bool is_id = table->coded_columns()[number].is_id;
    // Each live row has an id of its own.
    dictionary.most_unused =
        std::min(dictionary.most_unused + rows_gone, dictionary.size - (is_id ? manifest.rows(*table) : 0));
    if (is_id) {
      auto allowance = static_cast<std::int64_t>(rows_changed) * allowance_per_row;
      while (allowance > 0 && dictionary.size > rows + let_be) {
        writer.workspace().begin_stage("sweeping texts", 0);
        remove(next_unused_ids(writer, *table, manifest, number, allowance));
      }
    } else if (dictionary.most_unused > let_be) {
      writer.workspace().begin_stage("sweeping texts", rows);
      remove(unused_keys(writer, table, manifest, number));
      dictionary.most_unused = 0;
    }
  }
}

}  // namespace rangefold
