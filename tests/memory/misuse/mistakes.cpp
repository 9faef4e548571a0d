// A correct use of RangeRestricted, which each macro breaks in one way.

#include "rangefold/memory.hpp"

struct Parcel {
  int day;
#ifndef RECORD_HAS_NO_ORDER
  bool operator<(const Parcel& other) const;
#endif
};

struct Count {
  using Record = Parcel;
  using Question = int;
  using Answer = int;
  void insert(const Parcel&);
#ifndef NO_ERASE
  void erase(const Parcel&);
#endif
#ifdef ASK_IS_NOT_CONST
  int ask(int);
#else
  int ask(int) const;
#endif
  static int combine(int, int);
};

struct ByDay {
#ifdef KEY_OF_ANOTHER_RECORD
  int operator()(const char* date) const;
#else
  int operator()(const Parcel& parcel) const;
#endif
};

using ByDayCount = rangefold::RangeRestricted<Count, ByDay>;
