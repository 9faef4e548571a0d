#include <memory>

#include "failure.hpp"
#include "option_groups.hpp"

using namespace rangefold;
using namespace rangefold::c_api;

namespace {

thread_local std::string reported_warnings;

Data data_in(ArrowArrayStream* rows) {
  if (required(rows, "rows").release == nullptr) refuse("the stream `rows` has been released");
  if (rows->get_schema == nullptr || rows->get_next == nullptr || rows->get_last_error == nullptr)
    refuse("a callback of the stream `rows` is NULL");
  return {.stream = rows};
}

Data data_in(const char* const* files) {
  Data data;
  for (const char* file : list_of(files, "files")) data.files.push_back(path_of(file, "files"));
  if (data.files.empty()) refuse("`files` is empty");
  return data;
}

/// `import` returns an ImportReport.
template <class Import>
int reported(rangefold_report* report, Import&& import) {
  if (report != nullptr) *report = {0, 0, ""};
  return status_of([&] {
    const ImportReport done = import();
    if (report == nullptr) return;
    reported_warnings.clear();
    for (const std::string& warning : done.warnings) reported_warnings += warning + '\n';
    *report = {done.rows_kept, done.rows_skipped, reported_warnings.c_str()};
  });
}

template <class Source>
int build_index(const char* path, Source source, const char* const* options, rangefold_report* report) {
  return reported(report, [&] {
    OptionList given(options);
    const Roles roles = roles_from(given);
    const InputOptions input = input_from(given);
    const BuildOptions building{layout_from(given), resources_from(given),
                                given.truth("force").value_or(false)};
    given.refuse_unknown();
    return build_from(path_of(path, "path"), data_in(source), roles, input, building);
  });
}

template <class Source>
int insert_rows(rangefold_transaction* transaction, Source source, const char* const* options,
                rangefold_report* report) {
  const int status = reported(report, [&] {
    rangefold_transaction& handle = required(transaction, "transaction");
    OptionList given(options);
    const InputOptions input = input_from(given, handle.asking.zone);
    const InsertOptions inserting{.replace = given.truth("replace").value_or(false),
                                  .resources = handle.resources,
                                  .transaction = &handle.transaction};
    given.refuse_unknown();
    return insert_from(handle.index, data_in(source), input, inserting);
  });
  // Some of the rows may be in, and must not be committed without the others.
  if (status != RANGEFOLD_OK && transaction != nullptr) transaction->transaction.rollback();
  return status;
}

/// Passes the status on.
int after_releasing(ArrowArrayStream* rows, int status) {
  if (rows == nullptr || rows->release == nullptr) return status;
  const int of_releasing = status_of([&] { rows->release(rows); });
  return of_releasing != RANGEFOLD_OK ? of_releasing : status;
}

const rangefold_index& writable(const rangefold_index* index) {
  const rangefold_index& handle = required(index, "index");
  if (handle.pinned)
    throw Error(ErrorCode::misuse, "a snapshot cannot write; begin on the index that it came from");
  return handle;
}

}  // namespace

int rangefold_build(const char* path, ArrowArrayStream* rows, const char* const* options,
                    rangefold_report* report) {
  return after_releasing(rows, build_index(path, rows, options, report));
}

int rangefold_build_from_files(const char* path, const char* const* files, const char* const* options,
                               rangefold_report* report) {
  return build_index(path, files, options, report);
}

int rangefold_begin(const rangefold_index* index, const char* const* options,
                    rangefold_transaction** transaction) {
  return status_of([&] {
    rangefold_transaction*& begun = output(transaction, "transaction");
    const rangefold_index& handle = writable(index);
    OptionList given(options);
    const Resources resources = resources_from(given);
    given.refuse_unknown();
    begun = new rangefold_transaction{handle.index, handle.asking, resources, handle.index.write(resources)};
  });
}

int rangefold_insert(rangefold_transaction* transaction, ArrowArrayStream* rows, const char* const* options,
                     rangefold_report* report) {
  return after_releasing(rows, insert_rows(transaction, rows, options, report));
}

int rangefold_insert_from_files(rangefold_transaction* transaction, const char* const* files,
                                const char* const* options, rangefold_report* report) {
  return insert_rows(transaction, files, options, report);
}

int rangefold_delete(rangefold_transaction* transaction, const char* conditions, uint64_t* deleted) {
  return status_of([&] {
    std::uint64_t& answer = output(deleted, "deleted");
    Transaction& open = required(transaction, "transaction").transaction;
    answer = open.erase(transaction->asking.narrowed(open.box(), conditions));
  });
}

int rangefold_delete_ids(rangefold_transaction* transaction, const char* const* ids, size_t size,
                         uint64_t* deleted) {
  return status_of([&] {
    std::uint64_t& answer = output(deleted, "deleted");
    Transaction& open = required(transaction, "transaction").transaction;
    const bool are_texts = open.schema().has_text_id();
    std::vector<std::string_view> texts;
    std::vector<RowId> integers;
    for (const char* id : array_of(ids, size, "ids")) {
      if (are_texts) {
        texts.push_back(text_of(id, "ids"));
      } else {
        integers.push_back(integer_id_of(text_of(id, "ids")));
      }
    }
    answer = are_texts ? open.erase(texts) : open.erase(integers);
  });
}

int rangefold_commit(rangefold_transaction* transaction) {
  const std::unique_ptr<rangefold_transaction> owned(transaction);
  return status_of([&] { required(transaction, "transaction").transaction.commit(); });
}

int rangefold_merge(const rangefold_index* index, const char* const* options) {
  return status_of([&] {
    OptionList given(options);
    const Resources resources = resources_from(given);
    given.refuse_unknown();
    writable(index).index.merge(resources);
  });
}

void rangefold_rollback(rangefold_transaction* transaction) {
  delete transaction;
}
