#include "cli/heat_map/heat_map.hpp"

#include <gmock/gmock.h>
#include <png.h>

#include <algorithm>
#include <numeric>

#include "cli/output/unicode.hpp"
#include "cli/output/wording.hpp"

namespace rangefold::cli {
namespace {

Grid empty_grid(std::size_t width, std::size_t height) {
  Grid grid{.axes = {{{"x", Type::integer}, std::vector<long double>(width + 1)},
                     {{"y", Type::integer}, std::vector<long double>(height + 1)}},
            .counts = std::vector<std::uint64_t>(width * height)};
  for (Grid::Axis& axis : grid.axes) std::iota(axis.edges.begin(), axis.edges.end(), 0.0L);
  return grid;
}

/// One row at the least x and y, and a hundred at the greatest x and y.
Grid corner_grid(std::size_t width, std::size_t height) {
  Grid grid = empty_grid(width, height);
  grid.counts.front() = 1;
  grid.counts.back() = 100;
  return grid;
}

TEST(HeatMap, TheFirstKeyRunsAcrossAndTheSecondUp) {
  const Grid grid = corner_grid(8, 8);
  EXPECT_EQ(draw_on_terminal(HeatMap(grid), {.columns = 12, .lines = 10}),
            "8 |       @\n"
            "  |        \n"
            "y |        \n"
            "0 |.       \n"
            "  +--------\n"
            "   0  x   8\n"
            "rows per cell (log scale)  .. 1  -- 3  ++ 10  ## 30  @@ 100\n");
}

TEST(HeatMap, AnyGridFitsTheTerminalAndLosesNoCell) {
  for (const auto& [width, height] :
       {Extent{1, 2}, Extent{3, 2}, Extent{1000, 500}, Extent{5000, 2}, Extent{2, 999}}) {
    const Grid grid = corner_grid(width, height);
    const std::string picture = draw_on_terminal(HeatMap(grid), {.columns = 80, .lines = 24});
    const std::vector<std::string> lines = split(picture, '\n');
    EXPECT_LE(lines.size(), 24U);
    for (const std::string& line : lines) EXPECT_LE(display_width(line), 80U);
    EXPECT_THAT(lines.front(), ::testing::EndsWith("@")) << picture;
    EXPECT_THAT(lines[lines.size() - 5], ::testing::HasSubstr("0 |.")) << picture;
  }
}

TEST(HeatMap, TheScaleIsLogarithmicAndTheLegendShort) {
  Grid grid = corner_grid(2, 2);
  EXPECT_DOUBLE_EQ(HeatMap(grid).heat(10), 0.5);
  for (std::uint64_t fullest = 1; fullest < std::uint64_t{1} << 50; fullest += fullest / 2 + 1) {
    grid.counts.back() = fullest;
    const std::vector<std::uint64_t> legend = HeatMap(grid).legend();
    EXPECT_LE(legend.size(), 6U);
    EXPECT_EQ(legend.front(), 1U);
    EXPECT_EQ(legend.back(), fullest);
    EXPECT_EQ(std::ranges::adjacent_find(legend, std::greater_equal()), legend.end());
  }
  const Grid nothing = empty_grid(2, 2);
  EXPECT_THAT(draw_on_terminal(HeatMap(nothing), {}), ::testing::EndsWith("\nno rows\n"));
}

TEST(HeatMap, LabelsTellCloseBoundsApart) {
  const Grid grid{.axes = {{{"x", Type::floating}, {1000.0001, 1000.0002}}}, .counts = {1}};
  EXPECT_EQ(HeatMap(grid).across().low, "1000.0001");
  EXPECT_EQ(HeatMap(grid).across().high, "1000.0002");
}

TEST(HeatMap, ThePngShowsTheFullCellRightOfAndAboveTheSparseOne) {
  const Grid grid = corner_grid(1000, 500);
  const std::string file = draw_as_png(HeatMap(grid));
  png_image image{.version = PNG_IMAGE_VERSION};
  ASSERT_NE(png_image_begin_read_from_memory(&image, file.data(), file.size()), 0);
  image.format = PNG_FORMAT_RGB;
  std::vector<Colour> pixels(std::size_t{image.width} * image.height);
  ASSERT_NE(png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr), 0);

  const auto first_pixel_of = [&](Colour wanted) {
    const auto is_wanted = [&](Colour pixel) {
      return pixel.red == wanted.red && pixel.green == wanted.green && pixel.blue == wanted.blue;
    };
    return std::ranges::find_if(pixels, is_wanted) - pixels.begin();
  };
  const std::ptrdiff_t width = image.width;
  EXPECT_EQ(first_pixel_of(colour_of_heat(0)) - first_pixel_of(colour_of_heat(1)), 499 * width - 999);
}

}  // namespace
}  // namespace rangefold::cli
