#include <iostream>
#include <rangefold/import.hpp>
#include <rangefold/rangefold.hpp>

#if __has_include("index/run.hpp") || __has_include("storage/store.hpp")
#error "rangefold's private headers are on the include path"
#endif

/// Builds, changes and searches an index in the current folder. Given a file, it counts that one's rows
/// instead.
int main(int count, char** arguments) {
  using namespace rangefold;
  if (count > 1) {
    std::cout << build_from("file.rf", {{arguments[1]}}, {}).rows_kept << '\n';
    return 0;
  }
  Builder builder("points.rf", Schema().key<double>("x").key<double>("y").value<double>("weight"));
  for (int row = 0; row < 10'000; ++row) builder.add({row * 1.0, row % 100 * 1.0, 0.5});
  builder.finish();

  const Index index = Index::open("points.rf");
  Transaction transaction = index.write();
  transaction.insert({5.5, 5.5, 2.0});
  transaction.commit();

  const Snapshot now = index.read();
  now.check();
  const Box box = now.box().between("x", 0, 999).where("y<10");
  std::cout << now.count(box) << ' ' << std::get<double>(now.summary(box, "weight").sum) << '\n';
}
