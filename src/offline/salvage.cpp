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

/// Collects the rows of every readable leaf: those that the row trees still lead to, and, if a node or the
/// catalog is gone, those that a scan of the page file finds. Texts are found likewise.
class Salvager {
 public:
  Salvager(const storage::Wreck& wreck, NewIndex& index)
      : wreck_(wreck),
        index_(index),
        table_(index.table()),
        tree_(wreck.pages(), table_.rows()),
        found_(index.workspace(), {table_.shape().width() + 1, table_.shape().has_text}),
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
        expected += run.size();
        walk(run.rows.ref(), any_level);
      }
      for (const Word* row : manifest->newest_rows(table_)) {
        ++expected;
        keep(row, max_word);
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
    report_.may_hold_deleted_rows = !manifest || found_.size() > expected;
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

  void walk(PageRef ref, unsigned parent_level) {
    if (ref.number < wreck_.pages().count() && !reached_.insert(ref.number)) return;
    std::vector<PageRef> children;
    const std::byte* page = nullptr;
    const bool is_sound = attempt([&] {
      page = tree_.read(ref, parent_level);
      if (level_of(page) == 0) return keep_leaf(page);
      for (unsigned child = 0; child < tree_.node(page).children(); ++child)
        children.push_back(tree_.node(page).ref(child));
    });
    lost_a_node_ |= !is_sound && parent_level > 1;
    wreck_.pages().read_ahead(children);
    for (const PageRef child : children) walk(child, level_of(page));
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
          attempt([&] { keep_leaf(tree_.read(ref, 1)); });
        if (ref && kind_of(pages.read(ref)) == PageKind::text_leaf)
          attempt([&] { texts_.add({pages, pages.read(ref)}); });
      }
      index_.workspace().advance(stretch);
    }
  }

  void keep_leaf(const std::byte* page) {
    const RowLeaf leaf = tree_.leaf(page);
    Spool rows(index_.workspace(), table_.shape().format());
    leaf.copy_rows({0, leaf.rows()}, rows);
    rows.for_each([&](const Word* row) { keep(row, load<PageHeader>(page).commit); });
    index_.workspace().advance();
  }

  /// Its age goes between a record's words and its text.
  void keep(const Word* row, std::uint64_t commit) {
    const RecordFormat format = table_.shape().format();
    Word* copy = std::copy_n(row, format.width, found_.extend(format.words_of(row) + 1));
    *copy = ~commit;
    std::copy(row + format.width, row + format.words_of(row), copy + 1);
  }

  /// Returns the number for the next row.
  RowId keep_newest_copies(Spool& into, RowId next_id) {
    const RecordFormat format = table_.shape().format();
    std::optional<RowId> last;
    visit_sorted(found_, {table_.shape().id_word(), format.width}, [&](const Word* row) {
      const RowId id = id_of(table_, row);
      if (std::exchange(last, id) == id) return;
      into.append(row, found_.format().text_of(row));
    });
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
  Spool found_;
  FoundTexts texts_;
  storage::PageSet reached_;
  bool lost_a_node_ = false;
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
