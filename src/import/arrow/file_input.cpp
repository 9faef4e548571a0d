#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "arrow_files/entry.hpp"
#include "import/arrow/arrow_input.hpp"
#include "import/arrow/stream_reader.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

/// Arrow's libraries are large and slow to load, so they lie behind a module that is loaded when it is first
/// needed, from the folders that the program was linked to search. It stays loaded.
void open_with_module(const ArrowFile& file, ArrowArrayStream* out) {
  void* const module = dlopen(arrow_files::module_name, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  void* const entry = module == nullptr ? nullptr : dlsym(module, arrow_files::entry_name);
  if (entry == nullptr) {
    throw Error(
        ErrorCode::bad_input,
        fmt::format(
            "reading Parquet and Arrow files takes Apache Arrow's library, which cannot be loaded ({}); "
            "build rangefold with tools/build.sh, or install it with pip install 'rangefold[arrow]'",
            printable(dlerror())));
  }
  const arrow_files::Request request{file.path.c_str(),   file.format,         file.has_int96_nanoseconds,
                                     file.columns.data(), file.columns.size(), file.batch_bytes,
                                     file.memory_bytes};
  reinterpret_cast<arrow_files::Entry>(entry)(&request, out);
}

/// What two readings of the same INT96 times show, of which neither is sure to be exact.
struct Int96Findings {
  bool nanoseconds_wrap = false;
  bool microseconds_cut = false;

  void add(const ArrowSchema& coarse_type, const ArrowArray& coarse, const ArrowSchema& fine_type,
           const ArrowArray& fine) {
    if (coarse.length != fine.length) throw Error(ErrorCode::io, "it changed while it was read");
    for (std::int64_t child = 0; child < coarse.n_children; ++child)
      add(*coarse_type.children[child], *coarse.children[child], *fine_type.children[child],
          *fine.children[child]);
    if (std::string_view(coarse_type.format) == fine_type.format) return;
    for (std::int64_t row = 0; row < coarse.length; ++row) {
      if (is_null(coarse, row)) continue;
      const std::int64_t microseconds =
          static_cast<const std::int64_t*>(coarse.buffers[1])[coarse.offset + row];
      const std::int64_t nanoseconds = static_cast<const std::int64_t*>(fine.buffers[1])[fine.offset + row];
      const Int128 rest = nanoseconds - Int128{microseconds} * 1000;
      nanoseconds_wrap |= rest < 0 || rest >= 1000;
      microseconds_cut |= static_cast<std::uint64_t>(rest) != 0;
    }
  }
};

class ArrowFileInput : public Input {
 public:
  ArrowFileInput(InputFile& file, ArrowFile::Format format, const Allowance& allowance,
                 const Context& context)
      : Input(file.name(), "row"),
        file_(file),
        allowance_(allowance),
        context_(context),
        request_{.format = format,
                 .batch_bytes = context.batch_text_bytes,
                 .memory_bytes = context.memory_bytes / 2} {}

  std::unique_ptr<Reader> open(Pass /*pass*/) override {
    try {
      auto seekable = std::make_unique<SeekableFile>(file_, allowance_, context_);
      request_.path = seekable->path();
      if (request_.format == ArrowFile::Format::parquet && !int96_) choose_int96_unit();
      return std::make_unique<Reading>(*this, std::move(seekable));
    } catch (const Error& error) {
      rethrow_at(error, name());
    }
  }

 private:
  class Reading : public Reader {
   public:
    Reading(const ArrowFileInput& input, std::unique_ptr<SeekableFile> file)
        : input_(input), file_(std::move(file)), stream_(input.open_stream(input.request_)) {}

    [[nodiscard]] const std::vector<Field>& fields() const override { return stream_->fields(); }

    bool next(Batch& batch, std::size_t max_rows, const std::vector<bool>& is_wanted) override {
      input_.context_.advanced(0);
      try {
        if (!std::exchange(has_begun_, true)) leave_out_others(is_wanted);
        return stream_->next(batch, max_rows, is_wanted, input_.context_, 1);
      } catch (const Error& error) {
        rethrow_at(error, input_.name());
      }
    }

    Traits traits() override {
      constexpr std::size_t ample_bytes = std::size_t{96} << 20;
      Traits traits{.is_typed = true, .held_bytes = std::min(input_.context_.memory_bytes / 3, ample_bytes)};
      if (input_.int96_ && input_.int96_->nanoseconds_wrap && input_.int96_->microseconds_cut)
        traits.warnings.push_back(
            input_.name() +
            ": its INT96 times were cut to whole microseconds, since some lie beyond what nanoseconds reach");
      return traits;
    }

   private:
    /// Parquet keeps each column apart, so that those which are not wanted need not be read.
    void leave_out_others(const std::vector<bool>& is_wanted) {
      ArrowFile request = input_.request_;
      for (int column = 0; column < std::ssize(fields()); ++column) {
        if (is_wanted[column]) request.columns.push_back(column);
      }
      if (request.format != ArrowFile::Format::parquet || request.columns.empty() ||
          request.columns.size() == fields().size())
        return;
      arrow::Owned<ArrowArrayStream> stream;
      input_.open_file(request, stream.get());
      stream_->narrow(*stream.get(), request.columns);
    }

    const ArrowFileInput& input_;
    std::unique_ptr<SeekableFile> file_;
    std::unique_ptr<StreamReader> stream_;
    bool has_begun_ = false;
  };

  void open_file(const ArrowFile& request, ArrowArrayStream* out) const {
    (context_.options.open_arrow_file ? context_.options.open_arrow_file : open_with_module)(request, out);
  }

  [[nodiscard]] std::unique_ptr<StreamReader> open_stream(const ArrowFile& request) const {
    arrow::Owned<ArrowArrayStream> stream;
    open_file(request, stream.get());
    return std::make_unique<StreamReader>(*stream.get());
  }

  /// INT96 has nanoseconds over thousands of years, and Arrow one or the other. Its columns are those whose
  /// type follows the unit that is asked for.
  void choose_int96_unit() {
    ArrowFile coarse_request = request_;
    ArrowFile fine_request = request_;
    fine_request.has_int96_nanoseconds = true;
    std::unique_ptr<StreamReader> coarse = open_stream(coarse_request);
    std::unique_ptr<StreamReader> fine = open_stream(fine_request);
    for (int column = 0; column < std::min(coarse->schema().n_children, fine->schema().n_children);
         ++column) {
      if (!have_same_types(*coarse->schema().children[column], *fine->schema().children[column]))
        coarse_request.columns.push_back(column);
    }
    int96_.emplace();
    if (coarse_request.columns.empty()) return;

    fine_request.columns = coarse_request.columns;
    coarse = open_stream(coarse_request);
    fine = open_stream(fine_request);
    while (const auto coarse_rows = coarse->next_array()) {
      context_.advanced(0);
      const auto fine_rows = fine->next_array();
      if (!fine_rows) throw Error(ErrorCode::io, "it changed while it was read");
      int96_->add(coarse->schema(), *coarse_rows->get(), fine->schema(), *fine_rows->get());
    }
    request_.has_int96_nanoseconds = !int96_->nanoseconds_wrap;
  }

  InputFile& file_;
  Allowance allowance_;
  const Context& context_;
  ArrowFile request_;
  std::optional<Int96Findings> int96_;
};

}  // namespace

std::unique_ptr<Input> arrow_file_input(InputFile& file, ArrowFile::Format format, const Allowance& allowance,
                                        const Context& context) {
  return std::make_unique<ArrowFileInput>(file, format, allowance, context);
}

}  // namespace rangefold::import
