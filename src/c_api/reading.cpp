#include <algorithm>
#include <limits>

#include "failure.hpp"
#include "option_groups.hpp"

using namespace rangefold;
using namespace rangefold::c_api;

namespace {

rangefold_summary flattened(const Summary& summary, std::uint64_t rows) {
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  rangefold_summary flat{rows, summary.count, 0, none, none, summary.mean.value_or(none)};
  if (const auto* sum = std::get_if<Int128>(&summary.sum)) {
    flat.is_integer = 1;
    flat.sum = static_cast<double>(*sum);
    flat.integer_sum_high = static_cast<std::int64_t>(*sum >> 64);
    flat.integer_sum_low = static_cast<std::uint64_t>(*sum);
    if (summary.count == 0) return flat;
    flat.integer_min = std::get<std::int64_t>(summary.min);
    flat.integer_max = std::get<std::int64_t>(summary.max);
    flat.min = static_cast<double>(flat.integer_min);
    flat.max = static_cast<double>(flat.integer_max);
  } else if (summary.count > 0) {
    flat.sum = std::get<double>(summary.sum);
    flat.min = std::get<double>(summary.min);
    flat.max = std::get<double>(summary.max);
  }
  return flat;
}

/// Makes `out` the stream of what `ask` returns for the handle's snapshot and the call's options.
template <class Ask>
int stream_answer(const rangefold_index* index, const char* const* options, ArrowArrayStream* out,
                  std::string_view name, Ask&& ask) {
  return status_of([&] {
    ArrowArrayStream& stream = output(out, name);
    const Snapshot snapshot = required(index, "index").snapshot();
    OptionList given(options);
    export_rows(ask(snapshot, given), &stream);
  });
}

}  // namespace

int rangefold_count(const rangefold_index* index, const char* conditions, uint64_t* count) {
  return status_of([&] {
    std::uint64_t& answer = output(count, "count");
    const Snapshot snapshot = required(index, "index").snapshot();
    answer = snapshot.count(index->asking.narrowed(snapshot.box(), conditions), index->asking.read);
  });
}

int rangefold_count_many(const rangefold_index* index, const char* const* conditions, size_t size,
                         uint64_t* counts) {
  return status_of([&] {
    const std::span answers = array_of(counts, size, "counts");
    std::ranges::fill(answers, 0);
    const Snapshot snapshot = required(index, "index").snapshot();
    std::vector<Box> boxes;
    for (const char* line : array_of(conditions, size, "conditions")) {
      try {
        boxes.push_back(index->asking.narrowed(snapshot.box(), line));
      } catch (const Error& error) {
        throw error.within("box " + std::to_string(boxes.size()) + ": ");
      }
    }
    std::ranges::copy(snapshot.count(boxes, index->asking.read), answers.begin());
  });
}

int rangefold_stats(const rangefold_index* index, const char* conditions, const char* value,
                    rangefold_summary* summary) {
  return status_of([&] {
    rangefold_summary& answer = output(summary, "summary");
    const Snapshot snapshot = required(index, "index").snapshot();
    const Box box = index->asking.narrowed(snapshot.box(), conditions);
    const Summary found = snapshot.summary(box, text_of(value, "value"), {}, index->asking.read);
    answer = flattened(found, snapshot.count(box, index->asking.read));
  });
}

int rangefold_group(const rangefold_index* index, const char* conditions, const char* const* by,
                    const char* const* options, ArrowArrayStream* groups) {
  return stream_answer(index, options, groups, "groups", [&](const Snapshot& snapshot, OptionList& given) {
    GroupOptions grouping = grouping_from(given);
    grouping.read.threads = given.text("threads") ? grouping.resources.threads : index->asking.read.threads;
    given.refuse_unknown();
    std::vector<std::string> keys;
    for (const char* key : list_of(by, "by")) keys.emplace_back(text_of(key, "by"));
    return snapshot.group(index->asking.narrowed(snapshot.box(), conditions),
                          names_of(keys, snapshot.schema()), grouping);
  });
}

int rangefold_query(const rangefold_index* index, const char* conditions, const char* const* options,
                    ArrowArrayStream* rows) {
  return stream_answer(index, options, rows, "rows", [&](const Snapshot& snapshot, OptionList& given) {
    const QueryOptions query = query_from(given, snapshot.schema());
    given.refuse_unknown();
    return snapshot.query(index->asking.narrowed(snapshot.box(), conditions), query);
  });
}

int rangefold_fetch(const rangefold_index* index, const char* id, const char* const* options,
                    ArrowArrayStream* rows) {
  return stream_answer(index, options, rows, "rows", [&](const Snapshot& snapshot, OptionList& given) {
    const QueryOptions query = query_from(given, snapshot.schema());
    given.refuse_unknown();
    const std::string_view text = text_of(id, "id");
    return snapshot.schema().has_text_id() ? snapshot.fetch(text, query)
                                           : snapshot.fetch(integer_id_of(text), query);
  });
}

int rangefold_check(const rangefold_index* index, const char* const* options) {
  return status_of([&] {
    OptionList given(options);
    const Resources resources = resources_from(given);
    given.refuse_unknown();
    required(index, "index").snapshot().check(resources);
  });
}
