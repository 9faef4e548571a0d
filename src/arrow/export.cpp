#include <cerrno>
#include <deque>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>

#include "arrow/batches.hpp"
#include "arrow/owned.hpp"

namespace rangefold::arrow {
namespace {

/// What a schema or an array points to. Children own their memory, since a consumer may move them out.
template <class Struct, class Contents>
struct Holder {
  Contents contents;
  std::vector<const void*> buffers = {};
  std::deque<Owned<Struct>> children = {};
  std::vector<Struct*> child_pointers = {};
  Owned<Struct> dictionary = {};

  Struct& add_child() { return *child_pointers.emplace_back(children.emplace_back().get()); }

  /// Completes `out`, which owns the holder from then on.
  static void hand_over(std::unique_ptr<Holder> holder, Struct& out) {
    out.n_children = std::ssize(holder->child_pointers);
    out.children = holder->child_pointers.data();
    out.dictionary = holder->dictionary->release != nullptr ? holder->dictionary.get() : nullptr;
    out.private_data = holder.release();
    out.release = [](Struct* self) {
      delete static_cast<Holder*>(self->private_data);
      self->release = nullptr;
    };
  }
};
using SchemaHolder = Holder<ArrowSchema, Output>;
using ArrayHolder = Holder<ArrowArray, ArrayBuffers>;

void export_field(const Output& output, std::span<const Output> children, ArrowSchema& out) {
  auto holder = std::make_unique<SchemaHolder>(SchemaHolder{output});
  for (const Output& child : children) export_field(child, {}, holder->add_child());
  const DataType& type = holder->contents.type;
  const bool has_dictionary = !type.index_format.empty();
  if (has_dictionary) export_field({"", {type.format}}, {}, *holder->dictionary.get());
  out = {.format = has_dictionary ? type.index_format.c_str() : type.format.c_str(),
         .name = holder->contents.name.c_str(),
         .flags = ARROW_FLAG_NULLABLE};
  SchemaHolder::hand_over(std::move(holder), out);
}

void export_array(ArrayBuffers array, std::span<ArrayBuffers> children, ArrowArray& out) {
  auto holder = std::make_unique<ArrayHolder>(ArrayHolder{std::move(array)});
  ArrayBuffers& held = holder->contents;
  for (ArrayBuffers& child : children) export_array(std::move(child), {}, holder->add_child());
  if (held.dictionary) export_array(std::move(*held.dictionary), {}, *holder->dictionary.get());
  for (const std::string& buffer : held.buffers) holder->buffers.push_back(buffer.data());
  if (held.null_count == 0) holder->buffers.front() = nullptr;
  out = {.length = held.length,
         .null_count = held.null_count,
         .n_buffers = std::ssize(holder->buffers),
         .buffers = holder->buffers.data()};
  ArrayHolder::hand_over(std::move(holder), out);
}

struct StreamState {
  StreamState(Batches rows, std::function<void()> hook)
      : batches(std::move(rows)), before_batch(std::move(hook)) {}

  Batches batches;
  std::function<void()> before_batch;
  std::mutex mutex;
  /// Once set, every call fails: going on after a lost batch would give a result with rows missing.
  std::optional<std::string> failure;
  std::exception_ptr cause;
};

template <class Step>
int run_callback(ArrowArrayStream* stream, Step&& step) {
  auto& state = *static_cast<StreamState*>(stream->private_data);
  const std::scoped_lock lock(state.mutex);
  try {
    if (!state.failure) step(state);
  } catch (const std::exception& error) {
    state.failure = error.what();
    state.cause = std::current_exception();
  }
  return state.failure ? EIO : 0;
}

int get_schema(ArrowArrayStream* stream, ArrowSchema* out) {
  return run_callback(stream,
                      [&](StreamState& state) { export_field({"", {"+s"}}, state.batches.outputs(), *out); });
}

int get_next(ArrowArrayStream* stream, ArrowArray* out) {
  return run_callback(stream, [&](StreamState& state) {
    *out = {};
    if (state.before_batch) state.before_batch();
    if (std::optional<Batches::Batch> batch = state.batches.next()) {
      export_array({.length = batch->rows, .buffers = {""}}, batch->columns, *out);
    }
  });
}

const char* get_last_error(ArrowArrayStream* stream) {
  const auto& failure = static_cast<StreamState*>(stream->private_data)->failure;
  return failure ? failure->c_str() : nullptr;
}

void release_stream(ArrowArrayStream* stream) {
  delete static_cast<StreamState*>(stream->private_data);
  stream->release = nullptr;
}

}  // namespace

}  // namespace rangefold::arrow

namespace rangefold {

std::vector<ArrowField> arrow_fields(const Rows& rows, const ArrowOutput& output) {
  std::vector<ArrowField> fields;
  for (const auto& [name, type] : arrow::outputs_of(rows, output))
    fields.push_back({name, type.format, type.width_bytes});
  return fields;
}

void export_rows(Rows rows, ArrowArrayStream* out, const ArrowOutput& output) {
  *out = {arrow::get_schema, arrow::get_next, arrow::get_last_error, arrow::release_stream,
          new arrow::StreamState({std::move(rows), output}, output.before_batch)};
}

void rethrow_failure(const ArrowArrayStream& exported) {
  const std::exception_ptr& cause = static_cast<const arrow::StreamState*>(exported.private_data)->cause;
  if (cause) std::rethrow_exception(cause);
}

}  // namespace rangefold
