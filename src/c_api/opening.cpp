#include "failure.hpp"
#include "option_groups.hpp"

using namespace rangefold;
using namespace rangefold::c_api;

const char* rangefold_version() {
  return RANGEFOLD_VERSION;
}

int rangefold_open(const char* path, rangefold_index** index) {
  return rangefold_open_with(path, nullptr, index);
}

int rangefold_open_with(const char* path, const char* const* options, rangefold_index** index) {
  return status_of([&] {
    rangefold_index*& opened = output(index, "index");
    OptionList given(options);
    const Asking asking = asking_from(given);
    const OpenOptions opening{.frozen = given.truth("frozen").value_or(false)};
    given.refuse_unknown();
    opened = new rangefold_index{Index::open(path_of(path, "path"), opening), asking};
  });
}

int rangefold_snapshot(const rangefold_index* index, const char* const* options, rangefold_index** snapshot) {
  return status_of([&] {
    rangefold_index*& taken = output(snapshot, "snapshot");
    const rangefold_index& handle = required(index, "index");
    OptionList given(options);
    const Asking asking = asking_from(given, handle.asking);
    given.refuse_unknown();
    taken = new rangefold_index{handle.index, asking, handle.snapshot()};
  });
}

void rangefold_close(rangefold_index* index) {
  delete index;
}
