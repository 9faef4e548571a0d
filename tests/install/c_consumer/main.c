#include <rangefold/rangefold.h>
#include <stdio.h>

/// Builds an index of the files that it is given, and prints how many rows have an x above 1.
int main(int count, const char* const* arguments) {
  const char* options[] = {"force=true", NULL};
  rangefold_index* index = NULL;
  uint64_t rows = 0;
  if (count < 2 || rangefold_build_from_files("c.rf", arguments + 1, options, NULL) ||
      rangefold_open("c.rf", &index) || rangefold_count(index, "x>1", &rows)) {
    fprintf(stderr, "%s\n", rangefold_error());
    return 1;
  }
  printf("%d\n", (int)rows);
  rangefold_close(index);
  return 0;
}
