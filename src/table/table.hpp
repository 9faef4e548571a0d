#pragma once

/// This folder translates between a user's terms and the words that trees hold. Start here, at the Table,
/// which lays a schema out as records. row_codec.hpp turns cells into a record, and region.hpp turns
/// conditions into boxes of words.

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "range_tree/range_tree.hpp"
#include "rangefold/options.hpp"
#include "rangefold/schema.hpp"

namespace rangefold {

/// Where one column lies in a row's record. A column may have several roles; with none, it is in the payload.
struct ColumnSlot {
  Type type;
  std::optional<unsigned> key;
  std::optional<unsigned> value;
  bool is_id = false;
  std::optional<unsigned> payload_field;
  /// For a text key or id, whose word is a code: the position in Table::coded_columns().
  std::optional<unsigned> dictionary;
};

/// A text key or id. Each has a dictionary.
struct CodedColumn {
  std::size_t column;
  unsigned word;  ///< The key's, or if it is no key the id's.
  bool is_id;
};

/// The keys of one side of the stored boxes.
struct IntervalKeys {
  unsigned dimension;
  unsigned low;
  unsigned high;
  /// If the side is circular: the hidden key, which is 1 for a row that wraps round and otherwise 0.
  std::optional<unsigned> wraps;
};

/// A run holds rows, or copies without their payloads of the rows that are gone from another run.
enum class RunKind : std::uint8_t { rows, gone };

/// A schema and a layout, checked and turned into the shapes of the structures that store them.
class Table {
 public:
  /// `version` is that of the page file.
  Table(std::shared_ptr<const Schema> schema, const Layout& layout,
        unsigned version = storage::format_version);
  Table(Schema schema, const Layout& layout, unsigned version = storage::format_version)
      : Table(std::make_shared<const Schema>(std::move(schema)), layout, version) {}

  /// What a page file keeps to say how it is read.
  [[nodiscard]] std::vector<std::byte> describe() const;
  [[nodiscard]] static std::shared_ptr<const Table> from_description(
      std::span<const std::byte> description, unsigned version = storage::format_version);

  [[nodiscard]] const Schema& schema() const { return *schema_; }
  [[nodiscard]] const std::shared_ptr<const Schema>& shared_schema() const { return schema_; }
  /// With the defaults filled in, and trees named by their columns.
  [[nodiscard]] const Layout& layout() const { return layout_; }
  /// What still applies of the layout if the schema changes.
  [[nodiscard]] Layout layout_for(const Schema& schema) const;

  [[nodiscard]] const std::vector<ColumnSlot>& slots() const { return slots_; }
  [[nodiscard]] const std::vector<IntervalKeys>& intervals() const { return intervals_; }
  [[nodiscard]] Type key_type(unsigned key) const { return slots_[schema_->keys()[key]].type; }
  [[nodiscard]] Type value_type(unsigned value) const { return slots_[schema_->values()[value]].type; }
  [[nodiscard]] bool has_circles() const { return has_circles_; }
  [[nodiscard]] const std::vector<CodedColumn>& coded_columns() const { return coded_columns_; }
  /// Nothing unless the key, or the id, is text.
  [[nodiscard]] std::optional<unsigned> key_dictionary(unsigned key) const {
    return slots_[schema_->keys()[key]].dictionary;
  }
  [[nodiscard]] std::optional<unsigned> id_dictionary() const {
    return schema_->id_column() ? slots_[*schema_->id_column()].dictionary : std::nullopt;
  }

  [[nodiscard]] const RowShape& shape() const { return rows_.shape; }
  [[nodiscard]] const RowTreeSpec& rows(RunKind kind = RunKind::rows) const {
    return kind == RunKind::rows ? rows_ : gone_;
  }
  /// False in format version 1, whose leaves and id maps are larger.
  [[nodiscard]] bool is_compact() const { return rows_.is_compact; }
  [[nodiscard]] const std::vector<RangeTreeSpec>& trees() const { return trees_; }
  /// Whether its runs may keep rollups.
  [[nodiscard]] bool has_rollups() const { return layout_.rollups != Rollups::none; }

 private:
  void place_columns();

  std::shared_ptr<const Schema> schema_;
  Layout layout_;
  std::vector<ColumnSlot> slots_;
  std::vector<IntervalKeys> intervals_;
  std::vector<CodedColumn> coded_columns_;
  bool has_circles_ = false;
  RowTreeSpec rows_;
  RowTreeSpec gone_;
  std::vector<RangeTreeSpec> trees_;
};

}  // namespace rangefold
