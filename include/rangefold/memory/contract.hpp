#pragma once

/// What the containers ask of the user's types.

#include <compare>
#include <concepts>
#include <ranges>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "rangefold/error.hpp"

namespace rangefold {

/// Copyable, and ordered by <. Two values of which neither is less count as the same.
template <class T>
concept Ordered = std::copyable<T> && requires(const T& value) { static_cast<bool>(value < value); };

/// Answers a question about its records, such that the answer for a union is `combine` of the answers for
/// the parts (1979, section 1). `combine` is commutative and associative, and needs no inverse. With no
/// records the structure gives the neutral answer.
template <class Structure>
concept Decomposable =
    Ordered<typename Structure::Record> && std::movable<typename Structure::Answer> &&
    requires(const Structure& structure, const Structure::Question& question, Structure::Answer answer) {
      { structure.ask(question) } -> std::convertible_to<typename Structure::Answer>;
      {
        Structure::combine(std::move(answer), std::move(answer))
      } -> std::convertible_to<typename Structure::Answer>;
    };

/// Starts empty and changes a record at a time. `erase` removes one copy, and is only given a record that
/// the structure holds. The structure itself is never copied or moved, and must copy what it keeps of a
/// record.
template <class Structure>
concept DynamicStructure = Decomposable<Structure> && std::default_initializable<Structure> &&
                           requires(Structure& structure, const Structure::Record& record) {
                             structure.insert(record);
                             structure.erase(record);
                           };

/// Is made once from all its records, which are sorted by < and outlive it.
template <class Structure>
concept StaticStructure = Decomposable<Structure> &&
                          std::constructible_from<Structure, const std::vector<typename Structure::Record>&>;

/// Optional: `subtract(combine(a, b), b)` is `a`.
template <class Structure>
concept Invertible = requires(Structure::Answer answer) {
  {
    Structure::subtract(std::move(answer), std::move(answer))
  } -> std::convertible_to<typename Structure::Answer>;
};

/// Optional: an empty structure can take all its records at once, sorted by `precedes`, faster than by
/// inserting them. BUILD then produces that order by merging.
template <class Structure>
concept Presortable = requires(Structure& structure, const Structure::Record& record,
                               std::span<const typename Structure::Record* const> sorted) {
  { Structure::precedes(record, record) } -> std::convertible_to<bool>;
  structure.assign_sorted(sorted);
};

/// `KeyOf{}(record)` is the record's key, the paper's "range component".
template <class KeyOf, class Record>
concept KeyFunction = std::default_initializable<KeyOf> && requires(const Record& record) {
  KeyOf{}(record);
} && Ordered<std::remove_cvref_t<std::invoke_result_t<KeyOf, const Record&>>>;

/// Anything that can be looped over to get records.
template <class Source, class Record>
concept SourceOf =
    std::ranges::input_range<Source> && std::convertible_to<std::ranges::range_reference_t<Source>, Record>;

namespace detail {

/// True for a NaN, and for a tuple, duration or struct whose <=> meets one. No search tree can hold these.
template <class T>
[[nodiscard]] bool is_nan(const T& value) {
  if constexpr (requires {
                  { value <=> value } -> std::same_as<std::partial_ordering>;
                }) {
    return (value <=> value) == std::partial_ordering::unordered;  // NOLINT(misc-redundant-expression)
  } else {
    return false;
  }
}

inline void refuse_nan(bool found) {
  if (found) throw Error(ErrorCode::bad_input, "a record with a NaN cannot be ordered: leave it out");
}

template <class Record, SourceOf<Record> Source>
[[nodiscard]] std::vector<Record> collect(Source&& source) {
  std::vector<Record> records;
  if constexpr (std::ranges::sized_range<Source>) records.reserve(std::ranges::size(source));
  for (auto&& record : source) records.push_back(std::forward<decltype(record)>(record));
  return records;
}

}  // namespace detail
}  // namespace rangefold
