#include <limits>
#include <utility>

#include "index/guard.hpp"
#include "index/new_index.hpp"
#include "offline/found_texts.hpp"
#include "rangefold/builder.hpp"
#include "storage/failure.hpp"
#include "storage/wreck.hpp"
#include "table/row_codec.hpp"

namespace rangefold {

namespace {

constexpr std::size_t most_reported_faults = 10;
/// A copy's source is the position of its run, or one of these.
constexpr Word newest_source = max_word;
constexpr Word unknown_source = max_word - 1;

/// Collects the rows of every readable leaf: those that the row trees still lead to, and, if a node or the
/// catalog is gone, those that a scan of the page file finds. Texts are found likewise.
class Salvager {
 public:
  Salvager(const storage::Wreck& wreck, NewIndex& index)
      : wreck_(wreck),
        index_(index),
        table_(index.table()),
        tree_(wreck.pages(), table_.rows()),
        gone_tree_(wreck.pages(), table_.rows(RunKind::gone)),
        found_(index.workspace(), {table_.shape().width() + 2, table_.shape().has_payload}),
        texts_(index.workspace(), table_),
        report_{.faults = wreck.faults()} {}

  SalvageReport run() {
    std::optional<Manifest> manifest;
    if (const auto root = wreck_.root())
      attempt([&] {
        manifest = Manifest::decode(*Table::from_description(wreck_.description(), wreck_.version()), *root);
      });
    RowCount expected = 0;
    index_.workspace().begin_stage("reading", 0);
    if (manifest) {
      for (const Run& run : manifest->runs) {
        expected += run.live_rows();
        const Word source = &run - manifest->runs.data();
        walk(tree_, source, run.rows.ref(), any_level);
        for (const Run& gone : run.gone) walk(gone_tree_, source, gone.rows.ref(), any_level);
        unfound_gone_rows_ += run.gone_rows();
      }
      for (const Merge& merge : manifest->merges) {
        for (const storage::PageStretch pages : merge.pages) {
          if (pages.end() <= wreck_.pages().count()) reached_.insert_stretch(pages);
        }
      }
      for (const Word* row : manifest->newest_rows(table_)) {
        ++expected;
        keep(row, max_word, newest_source);
      }
      for (const Dictionary& dictionary : manifest->dictionaries) {
        for (const PageRef root : {dictionary.by_code, dictionary.by_text}) {
          if (root) walk_texts(root, any_level);
        }
      }
    }
    if (!manifest || lost_a_node_) scan();

    Spool rows(index_.workspace(), table_.shape().format());
    const RowId next_id = keep_newest_copies(rows, manifest ? manifest->next_id : 1);
    admit(std::move(rows));
    report_.rows_saved = index_.rows().size();
    report_.may_hold_deleted_rows = !manifest || unfound_gone_rows_ != 0 || live_copies_ > expected;
    if (manifest) report_.rows_lost = expected - std::min(expected, report_.rows_saved);
    found_.clear();
    report_.cost = index_.publish(Ids::unique, next_id);
    return report_;
  }

 private:
  /// Notes damage, and returns false for it.
  template <class Step>
  bool attempt(Step&& step) {
    try {
      step();
      return true;
    } catch (const Error& error) {
      if (error.code() != ErrorCode::damaged) throw;
      if (report_.faults.size() < most_reported_faults)
        report_.faults.emplace_back(storage::without_advice(error.what()));
      return false;
    }
  }

  void walk(RowTree& tree, Word source, PageRef ref, unsigned parent_level) {
    if (ref.number < wreck_.pages().count() && !reached_.insert(ref.number)) return;
    std::vector<PageRef> children;
    const std::byte* page = nullptr;
    const bool is_sound = attempt([&] {
      page = tree.read(ref, parent_level);
      if (level_of(page) == 0) return &tree == &tree_ ? keep_leaf(page, source) : keep_gone(page, source);
      for (unsigned child = 0; child < tree_.node(page).children(); ++child)
        children.push_back(tree_.node(page).ref(child));
    });
    lost_a_node_ |= !is_sound && parent_level > 1 && &tree == &tree_;
    wreck_.pages().read_ahead(children);
    for (const PageRef child : children) walk(tree, source, child, level_of(page));
  }

  void walk_texts(PageRef ref, unsigned parent_level) {
    if (ref.number < wreck_.pages().count() && !reached_.insert(ref.number)) return;
    const bool is_sound = attempt([&] {
      const std::byte* page = TextTree(wreck_.pages(), {}).read(ref, parent_level);
      if (level_of(page) == 0) return texts_.add({wreck_.pages(), page});
      for (const TextLink& child : links_in(wreck_.pages(), page)) walk_texts(child.ref, level_of(page));
    });
    lost_a_node_ |= !is_sound && parent_level > 1;
  }

  void scan() {
    constexpr storage::PageNumber stretch = 512;
    const Pages& pages = wreck_.pages();
    index_.workspace().begin_stage("scanning", pages.count());
    std::vector<PageRef> refs;
    for (std::uint64_t first = 1; first < pages.count(); first += stretch) {
      refs.clear();
      for (std::uint64_t number = first; number < std::min(first + stretch, pages.count()); ++number) {
        const auto page = static_cast<storage::PageNumber>(number);
        if (!reached_.contains(page) && wreck_.may_be_live(page)) refs.push_back({page, 0});
      }
      pages.read_ahead(refs);
      for (const PageRef unverified : refs) {
        const PageRef ref = pages.identify(unverified.number);
        if (ref && kind_of(pages.read(ref)) == PageKind::row_leaf)
          attempt([&] { keep_leaf(tree_.read(ref, 1), unknown_source); });
        if (ref && kind_of(pages.read(ref)) == PageKind::text_leaf)
          attempt([&] { texts_.add({pages, pages.read(ref)}); });
      }
      index_.workspace().advance(stretch);
    }
  }

  void keep_leaf(const std::byte* page, Word source) {
    const RowLeaf leaf = tree_.leaf(page);
    Spool rows(index_.workspace(), table_.shape().format());
    leaf.copy_rows({0, leaf.rows()}, rows);
    rows.for_each([&](const Word* row) { keep(row, load<PageHeader>(page).commit, source); });
    index_.workspace().advance();
  }

  /// Its age and its source go between a record's words and its text. No row is from commit 0, which stands
  /// for a mark that the source's row with this id is gone.
  void keep(const Word* row, std::uint64_t commit, Word source) {
    const RecordFormat format = table_.shape().format();
    Word* copy = std::copy_n(row, format.width, found_.extend(format.words_of(row) + 2));
    copy[0] = 0 - commit;
    copy[1] = source;
    std::copy(row + format.width, row + format.words_of(row), copy + 2);
  }

  void keep_gone(const std::byte* page, Word source) {
    const RowLeaf leaf = gone_tree_.leaf(page);
    const PackedColumn ids = leaf.packed().column(table_.shape().id_word());
    std::array<Word, max_row_words + 1> mark{};
    for (unsigned row = 0; row < leaf.rows(); ++row) {
      mark[table_.shape().id_word()] = ids[row];
      keep(mark.data(), 0, source);
    }
    unfound_gone_rows_ -= leaf.rows();
  }

  /// Returns the number for the next row.
  RowId keep_newest_copies(Spool& into, RowId next_id) {
    const RecordFormat format = table_.shape().format();
    std::optional<RowId> last;
    // Of one id: the sources in which it is gone, and its copies, newest first.
    std::vector<Word> gone_from;
    std::vector<std::vector<Word>> copies;
    const auto keep_newest = [&] {
      std::erase_if(copies,
                    [&](const auto& copy) { return std::erase(gone_from, copy[format.width + 1]) > 0; });
      // The oldest copies that only a scan found stand for those whose runs no longer lead to them.
      for (std::size_t at = copies.size(), left = gone_from.size(); at-- > 0 && left > 0;) {
        if (copies[at][format.width + 1] != unknown_source) continue;
        copies.erase(copies.begin() + static_cast<std::ptrdiff_t>(at));
        --left;
      }
      live_copies_ += copies.size();
      if (!copies.empty()) into.append(copies[0].data(), found_.format().payload_of(copies[0].data()));
      gone_from.clear();
      copies.clear();
    };
    visit_sorted(found_, {table_.shape().id_word(), format.width}, [&](const Word* row) {
      if (std::exchange(last, id_of(table_, row)) != id_of(table_, row)) keep_newest();
      row[format.width] == 0 ? gone_from.push_back(row[format.width + 1])
                             : void(copies.emplace_back(row, row + found_.format().words_of(row)));
    });
    keep_newest();
    return last && *last >= next_id && *last < std::numeric_limits<RowId>::max() ? *last + 1 : next_id;
  }

  void admit(Spool rows) {
    if (table_.coded_columns().empty()) return void(index_.rows() = NewRows(table_, std::move(rows)));
    RowEncoder encoder(table_);
    std::vector<Cell> cells;
    texts_.spell(std::move(rows)).drain([&](const Word* row) {
      decode_spelled_row(table_, row, cells);
      encoder.encode(cells, id_of(table_, row));
      index_.rows().add(encoder);
    });
  }

  const storage::Wreck& wreck_;
  NewIndex& index_;
  const Table& table_;
  RowTree tree_;
  RowTree gone_tree_;
  Spool found_;
  FoundTexts texts_;
  storage::PageSet reached_;
  bool lost_a_node_ = false;
  RowCount unfound_gone_rows_ = 0;
  RowCount live_copies_ = 0;
  SalvageReport report_;
};

}  // namespace

SalvageReport salvage(const std::filesystem::path& damaged, const std::filesystem::path& path,
                      const Resources& resources) {
  return guarded([&] {
    const storage::Wreck wreck(damaged);
    NewIndex index(path, Table::from_description(wreck.description()), resources, false);
    return Salvager(wreck, index).run();
  });
}

}  // namespace rangefold
