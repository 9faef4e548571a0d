// The C++ side of the Python benchmark: the same build and the same batch, without the binding.
// Usage: rangefold-bench-native build INDEX POINTS | count INDEX BOXES
// The files hold columns of doubles, one after another. It prints seconds, and a total to compare.

#include <chrono>
#include <cstdio>
#include <fstream>
#include <numeric>
#include <rangefold/rangefold.hpp>

namespace {

using namespace rangefold;

std::vector<std::vector<double>> read_columns(const std::filesystem::path& file, std::size_t count) {
  const std::size_t rows = std::filesystem::file_size(file) / sizeof(double) / count;
  std::vector<std::vector<double>> columns(count, std::vector<double>(rows));
  std::ifstream input(file, std::ios::binary);
  for (std::vector<double>& column : columns) {
    input.read(reinterpret_cast<char*>(column.data()), static_cast<std::streamsize>(rows * sizeof(double)));
  }
  return columns;
}

template <class Work>
void print_timed(Work&& work) {
  const auto start = std::chrono::steady_clock::now();
  const unsigned long long total = work();
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  std::printf("%.9f %llu\n", taken.count(), total);
}

void time_build(const char* path, const char* file) {
  const auto points = read_columns(file, 2);
  const std::vector<ColumnData> columns{{std::span<const double>(points[0])},
                                        {std::span<const double>(points[1])}};
  print_timed([&] {
    Builder builder(path, Schema().key<double>("x").key<double>("y"), {.resources = {.threads = 1}});
    builder.add_columns(columns);
    return builder.finish().read().size();
  });
}

void time_counts(const char* path, const char* file) {
  const auto ends = read_columns(file, 4);
  const Snapshot snapshot = Index::open(path).read();
  std::vector<Box> boxes;
  boxes.reserve(ends[0].size());
  for (std::size_t box = 0; box < ends[0].size(); ++box) {
    boxes.push_back(
        snapshot.box().between("x", ends[0][box], ends[1][box]).between("y", ends[2][box], ends[3][box]));
  }
  const auto count_all = [&] {
    const std::vector<std::uint64_t> counts = snapshot.count(boxes);
    return std::reduce(counts.begin(), counts.end());
  };
  count_all();  // Maps and verifies the pages.
  print_timed(count_all);
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 4) return 2;
  (std::string_view(arguments[1]) == "build" ? time_build : time_counts)(arguments[2], arguments[3]);
}
