#pragma once

#include <rangefold/rangefold.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void check(int holds, const char* claim, const char* file, int line) {
  if (holds) return;
  fprintf(stderr, "%s:%d: not so: %s\nThe last failure: %s\n", file, line, claim, rangefold_error());
  exit(1);
}

#define CHECK(claim) check((claim) != 0, #claim, __FILE__, __LINE__)
#define SUCCEEDS(call) CHECK((call) == RANGEFOLD_OK)
/// With this code, and with these words in the message.
#define FAILS(call, code, words) CHECK((call) == (code) && strstr(rangefold_error(), words) != NULL)
#define REFUSES(call, words) FAILS(call, RANGEFOLD_INVALID_ARGUMENT, words)

#define LIST(...) ((const char* const[]){__VA_ARGS__, NULL})
