#include <algorithm>
#include <random>

#include "import/loader.hpp"
#include "index/guard.hpp"
#include "rangefold/import.hpp"

namespace rangefold {

namespace {

/// Reservoir sampling: each row takes a place with the chance that keeps all rows so far equally likely.
class Reservoir {
 public:
  Reservoir(std::size_t max_rows, std::size_t width) : max_rows_(max_rows), width_(width) {}

  void offer(const import::KeptRows& rows) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const std::uint64_t place = rows_seen_ < max_rows_ ? rows_seen_ : random_() % (rows_seen_ + 1);
      if (place < max_rows_) keep(rows, row, place);
      ++rows_seen_;
    }
  }

  /// In the order of the input.
  void move_into(Sample& sample) {
    std::ranges::sort(drawn_, {}, &Drawn::number);
    for (const Drawn& row : drawn_) {
      sample.lines.push_back(row.line);
      sample.cells.insert(sample.cells.end(), &cells_[row.place * width_],
                          &cells_[row.place * width_] + width_);
    }
    sample.texts = texts_;
  }

 private:
  struct Drawn {
    std::uint64_t number;
    std::uint64_t line;
    std::size_t place;
  };

  void keep(const import::KeptRows& rows, std::size_t row, std::size_t place) {
    if (place == drawn_.size()) {
      drawn_.emplace_back();
      cells_.resize(cells_.size() + width_);
    }
    drawn_[place] = {rows_seen_, rows.line(row), place};
    for (std::size_t column = 0; column < width_; ++column) {
      cells_[place * width_ + column] = texts_->keep_cell(rows.cell(row, column));
    }
  }

  std::size_t max_rows_;
  std::size_t width_;
  std::mt19937_64 random_;
  std::uint64_t rows_seen_ = 0;
  std::vector<Drawn> drawn_;
  std::vector<Cell> cells_;
  std::shared_ptr<import::TextArena> texts_ = std::make_shared<import::TextArena>();
};

}  // namespace

Sample sample_from(const Data& data, const Roles& roles, std::size_t max_rows, const InputOptions& input,
                   const Resources& resources) {
  return guarded([&] {
    Roles alone = roles;
    alone.others.emplace();
    std::error_code ignored;
    import::Survey survey(data, alone, {input, resources, std::filesystem::temp_directory_path(ignored)});
    survey.finish();

    Sample sample;
    std::optional<Reservoir> reservoir;
    const auto begin = [&] {
      sample.schema = survey.plan().to_schema();
      reservoir.emplace(max_rows, sample.schema.columns().size());
    };
    sample.report =
        import::load_new_table(survey, begin, [&](const import::KeptRows& rows) { reservoir->offer(rows); });
    reservoir->move_into(sample);
    return sample;
  });
}

}  // namespace rangefold
