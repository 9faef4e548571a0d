#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "rangefold/memory/balance.hpp"
#include "rangefold/memory/contract.hpp"
#include "rangefold/memory/range.hpp"
#include "rangefold/memory/tree.hpp"

namespace rangefold {

/// Lueker's transform: answers Inner's question about only the records whose key is in a range, for a factor
/// of log n in time and space (1979, Theorems 1 and 2). It is a DynamicStructure itself, so it nests.
///
/// Keys and whole records may repeat. If an update throws, the records are as they were and answers stay
/// right, but come from a scan until the next update or `rebuild()` has replaced every Inner. So an Inner
/// that throws may be left in any state that can be destroyed. This assumes that moving a record does not
/// throw. If memory runs out while a failed `erase` is putting its record back, that record stays erased. A
/// query that throws changes nothing.
template <DynamicStructure Inner, KeyFunction<typename Inner::Record> KeyOf,
          Balance policy = Balance::rebuild, class Observer = Unobserved>
class RangeRestricted {
  using Tree =
      detail::Tree<detail::Shape<typename Inner::Record, KeyOf, Inner, policy, /*capacity=*/1, Observer>>;

 public:
  using Record = Inner::Record;
  using Key = Tree::Key;
  using Answer = Inner::Answer;
  struct Question {
    Range<Key> range;
    Inner::Question inner;
  };

  RangeRestricted() = default;

  /// BUILD: one sort, and then only merges, however deep the nesting (1978, Theorem 2).
  template <SourceOf<Record> Source>
  explicit RangeRestricted(Source&& source) {
    const std::vector<Record> records = detail::collect<Record>(source);
    for (const Record& record : records) detail::refuse_nan(has_nan(record));
    tree_ = Tree(records);
  }

  /// Throws bad_input, before any change, if `has_nan(record)`.
  void insert(const Record& record) {
    detail::refuse_nan(has_nan(record));
    tree_.insert(record);
  }

  /// Removes one copy. Returns false, and changes nothing, if there is none.
  bool erase(const Record& record) { return !has_nan(record) && tree_.erase(record); }

  [[nodiscard]] Answer ask(const Question& question) const {
    Asker asker{question.inner, std::nullopt};
    tree_.visit(question.range, asker);
    if (asker.answer) return std::move(*asker.answer);
    return Inner().ask(question.inner);
  }

  [[nodiscard]] static Answer combine(Answer first, Answer second) {
    return Inner::combine(std::move(first), std::move(second));
  }

  [[nodiscard]] std::size_t size() const { return tree_.size(); }
  [[nodiscard]] bool empty() const { return size() == 0; }
  void clear() { tree_ = Tree(); }

  /// Calls `visit(record)` for every record, in key order. `visit` must not update the container.
  template <class Visit>
  void for_each(Visit&& visit) const {
    tree_.for_each(visit);
  }

  /// Builds the whole tree anew, in perfect balance.
  void rebuild() { tree_.rebuild(); }

  /// Verifies every invariant, at every level of nesting, or throws ErrorCode::damaged.
  void check() const { tree_.check(); }

  /// Whether a NaN is in a key of any level, or is met by the record's own <=>.
  [[nodiscard]] static bool has_nan(const Record& record) {
    if constexpr (requires { Inner::has_nan(record); }) {
      if (Inner::has_nan(record)) return true;
    }
    return detail::is_nan(KeyOf{}(record)) || detail::is_nan(record);
  }

  // Presortable, for the BUILD of an enclosing tree.
  [[nodiscard]] static bool precedes(const Record& first, const Record& second) {
    return Tree::precedes(first, second);
  }
  void assign_sorted(std::span<const Record* const> sorted) { tree_.assign_sorted(sorted); }

 private:
  /// Combines the answers of the parts of a range.
  struct Asker {
    const Inner::Question& question;
    std::optional<Answer> answer;

    void on_node(const Tree::Node& node) { add(node.aux); }
    void on_record(const Record& record) {
      Inner alone = Inner();
      alone.insert(record);
      add(alone);
    }
    void add(const Inner& part) {
      if (answer) {
        answer = combine(std::move(*answer), part.ask(question));
      } else {
        answer.emplace(part.ask(question));
      }
    }
  };

  Tree tree_;
};

}  // namespace rangefold
