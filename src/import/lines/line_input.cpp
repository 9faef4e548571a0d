#include "import/lines/line_input.hpp"

#include "import/bytes/unpacking.hpp"
#include "import/lines/table_reader.hpp"

namespace rangefold::import {

namespace {

class LineInput : public Input {
 public:
  LineInput(InputFile& file, const Context& context)
      : Input(file.name(), "line"), file_(file), context_(context) {}

  std::unique_ptr<Reader> open(Pass pass) override {
    if (pass == Pass::survey) options_ = {context_.options.encoding, max_window_bytes(context_)};
    return std::make_unique<BatchCutter>(*this, pass);
  }

 private:
  class BatchCutter : public Reader {
   public:
    BatchCutter(LineInput& input, Pass pass)
        : input_(input),
          table_(input.file_.read(pass == Pass::last), input.name(), input.options_, input.context_.hints,
                 pass == Pass::survey ? std::nullopt : input.dialect_) {
      input.dialect_ = table_.dialect();
      add_fields();
    }

    [[nodiscard]] const std::vector<Field>& fields() const override { return fields_; }

    bool next(Batch& batch, std::size_t max_rows, const std::vector<bool>& /*is_wanted*/) override {
      const bool has_rows = table_.fill(batch, max_rows, input_.context_);
      add_fields();
      return has_rows;
    }

    Traits traits() override {
      table_.file().refuse_other_encodings();
      input_.options_ = table_.file().options_for_rereading();
      return table_.traits(input_.context_.hints);
    }

   private:
    void add_fields() {
      while (fields_.size() < table_.names().size()) fields_.push_back({table_.names()[fields_.size()]});
    }

    LineInput& input_;
    TableReader table_;
    std::vector<Field> fields_;
  };

  InputFile& file_;
  const Context& context_;
  LineFileOptions options_;
  std::optional<Dialect> dialect_;
};

}  // namespace

std::unique_ptr<Input> line_input(InputFile& file, const Context& context) {
  return std::make_unique<LineInput>(file, context);
}

}  // namespace rangefold::import
