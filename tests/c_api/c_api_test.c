// Works in a new folder of its own, and ends at the first claim that does not hold.
#include <ftw.h>
#include <math.h>
#include <pthread.h>
#include <unistd.h>

#include "check.h"
#include "streams.h"

static void write_file(const char* path, const char* text) {
  FILE* file = fopen(path, "w");
  CHECK(file != NULL && fputs(text, file) >= 0 && fclose(file) == 0);
}

static uint64_t count_of(const rangefold_index* index, const char* conditions) {
  uint64_t count = 0;
  SUCCEEDS(rangefold_count(index, conditions, &count));
  return count;
}

/// The rows x = 0 to 2499, with w = 2x and the id x + 1.
static rangefold_index* new_line(void) {
  struct Numbers numbers = {0, 2500};
  struct ArrowArrayStream rows = stream_of(&numbers);
  rangefold_report report;
  SUCCEEDS(rangefold_build("line.rf", &rows, LIST("keys=x", "values=w", "force=true", "threads=2"), &report));
  CHECK(report.rows_kept == 2500 && report.rows_skipped == 0 && report.warnings[0] == '\0');
  CHECK(numbers.times_released == 1 && rows.release == NULL);
  rangefold_index* index = NULL;
  SUCCEEDS(rangefold_open("line.rf", &index));
  return index;
}

static int insert_numbers(rangefold_transaction* transaction, struct Numbers numbers) {
  struct ArrowArrayStream rows = stream_of(&numbers);
  const int status = rangefold_insert(transaction, &rows, NULL, NULL);
  CHECK(numbers.times_released == 1);
  return status;
}

static void an_index_built_from_a_stream_answers_every_question(void) {
  rangefold_index* index = new_line();
  CHECK(count_of(index, "*") == 2500 && count_of(index, "x=10..19,30 x!=11") == 10);
  uint64_t counts[3];
  SUCCEEDS(rangefold_count_many(index, LIST("x<5", "x<0", "x>=2000"), 3, counts));
  CHECK(counts[0] == 5 && counts[1] == 0 && counts[2] == 500);
  SUCCEEDS(rangefold_count_many(index, NULL, 0, NULL));

  rangefold_summary w;
  SUCCEEDS(rangefold_stats(index, "x=1..4", "w", &w));
  CHECK(w.rows == 4 && w.count == 4 && w.sum == 20 && w.min == 2 && w.max == 8 && w.mean == 5);
  CHECK(w.is_integer && w.integer_min == 2 && w.integer_max == 8 && w.integer_sum_low == 20);
  SUCCEEDS(rangefold_stats(index, "x<0", "w", &w));
  CHECK(w.count == 0 && w.sum == 0 && isnan(w.min) && isnan(w.max) && isnan(w.mean));

  struct ArrowArrayStream rows;
  SUCCEEDS(
      rangefold_group(index, "x>=400", LIST("x:1000"), LIST("only=max", "sort=count", "limit=2"), &rows));
  struct Totals totals = totals_of(&rows, "w_max");
  CHECK(totals.rows == 2 && totals.columns == 3 && totals.sum == 3998 + 1998);
  SUCCEEDS(rangefold_fetch(index, "8", NULL, &rows));
  CHECK(totals_of(&rows, "x").sum == 7);
  SUCCEEDS(rangefold_query(index, "*", LIST("limit=7"), &rows));
  CHECK(totals_of(&rows, "x").rows == 7);
  SUCCEEDS(rangefold_check(index, NULL));

  SUCCEEDS(rangefold_query(index, "x<100", LIST("columns=_id, w"), &rows));
  rangefold_close(index);
  totals = totals_of(&rows, "_id");
  CHECK(totals.rows == 100 && totals.columns == 2 && totals.sum == 5050);
}

static void files_are_read_by_the_rules_of_the_command(void) {
  write_file("trips.csv",
             "code;t;from;to;big;fare\n"
             "a;2024-01-31 23:30;1;9;-9223372036854775807;1,5\n"
             "b;2024-02-01 00:30;4;5;-9223372036854775807;\n"
             "c;;1;2;0;0\n");
  const char* const* files = LIST("trips.csv");
  rangefold_report report;
  SUCCEEDS(rangefold_build_from_files("trips.rf", files,
                                      LIST("keys=t", "boxes=span=from..to", "values=big", "values=fare",
                                           "id=code", "zone=Europe/Berlin", "tree=none"),
                                      &report));
  CHECK(report.rows_kept == 2 && report.rows_skipped == 1 && strstr(report.warnings, "keep_missing=true"));
  FAILS(rangefold_build_from_files("trips.rf", files, LIST("keys=t"), NULL), RANGEFOLD_ALREADY_EXISTS,
        "force=true");
  FAILS(rangefold_build_from_files("strict.rf", files, LIST("keys=t", "strict=true"), &report),
        RANGEFOLD_BAD_INPUT, "line 4");
  CHECK(report.rows_kept == 0 && report.warnings[0] == '\0');

  rangefold_index* index = NULL;
  rangefold_index* in_utc = NULL;
  SUCCEEDS(rangefold_open_with("trips.rf", LIST("zone=Europe/Berlin", "relation=within"), &index));
  SUCCEEDS(rangefold_snapshot(index, LIST("zone=UTC"), &in_utc));
  CHECK(count_of(index, "t=2024-01") == 1 && count_of(in_utc, "t=2024-01") == 2);
  CHECK(count_of(index, "span=3..6") == 1 && count_of(in_utc, "span=3..6") == 1);
  rangefold_close(in_utc);

  rangefold_summary summary;
  SUCCEEDS(rangefold_stats(index, "*", "big", &summary));
  CHECK(summary.integer_sum_high == -1 && summary.integer_sum_low == 2 && summary.integer_max == -INT64_MAX);
  SUCCEEDS(rangefold_stats(index, "*", "fare", &summary));
  CHECK(summary.rows == 2 && summary.count == 1 && summary.sum == 1.5 && summary.max == 1.5 &&
        !summary.is_integer);

  rangefold_transaction* transaction = NULL;
  uint64_t deleted = 0;
  SUCCEEDS(rangefold_begin(index, NULL, &transaction));
  SUCCEEDS(rangefold_insert_from_files(transaction, files, LIST("replace=true"), NULL));
  SUCCEEDS(rangefold_delete_ids(transaction, LIST("b", "z"), 2, &deleted));
  SUCCEEDS(rangefold_commit(transaction));
  SUCCEEDS(rangefold_merge(index, LIST("threads=1")));
  CHECK(deleted == 1 && count_of(index, "*") == 1 && count_of(index, "t=2024-01-31T23:30") == 1);
  rangefold_close(index);
}

static void changes_show_on_commit_and_never_in_an_older_snapshot(void) {
  rangefold_index* index = new_line();
  rangefold_index* before = NULL;
  SUCCEEDS(rangefold_snapshot(index, NULL, &before));
  rangefold_transaction* transaction = NULL;
  FAILS(rangefold_begin(before, NULL, &transaction), RANGEFOLD_MISUSE, "snapshot");

  uint64_t deleted = 0;
  SUCCEEDS(rangefold_begin(index, NULL, &transaction));
  SUCCEEDS(rangefold_delete(transaction, "*", &deleted));
  rangefold_rollback(transaction);
  CHECK(deleted == 2500 && count_of(index, "*") == 2500);

  SUCCEEDS(rangefold_begin(index, LIST("memory=64M"), &transaction));
  SUCCEEDS(insert_numbers(transaction, (struct Numbers){5000, 6200}));
  REFUSES(rangefold_delete(transaction, "", &deleted), "* matches every row");
  REFUSES(rangefold_delete_ids(transaction, LIST("3", "4.5"), 2, &deleted), "'4.5' is not an id");
  SUCCEEDS(rangefold_delete(transaction, "x>=6000", &deleted));
  CHECK(deleted == 200);
  SUCCEEDS(rangefold_delete_ids(transaction, LIST("1", "2", "-7"), 3, &deleted));
  CHECK(deleted == 2 && count_of(index, "*") == 2500);
  SUCCEEDS(rangefold_commit(transaction));
  CHECK(count_of(index, "*") == 3498);
  rangefold_close(index);
  CHECK(count_of(before, "*") == 2500);
  rangefold_close(before);
}

static void a_failed_insert_leaves_nothing_to_commit(void) {
  rangefold_index* index = new_line();
  rangefold_transaction* transaction = NULL;
  uint64_t deleted = 0;
  SUCCEEDS(rangefold_begin(index, NULL, &transaction));
  FAILS(insert_numbers(transaction, (struct Numbers){0, 30000, .fails = 1}), RANGEFOLD_BAD_INPUT, "dried up");
  CHECK(rangefold_delete(transaction, "*", &deleted) == RANGEFOLD_MISUSE);
  CHECK(rangefold_delete_ids(transaction, LIST("1"), 1, &deleted) == RANGEFOLD_MISUSE);
  CHECK(insert_numbers(transaction, (struct Numbers){0, 1}) == RANGEFOLD_MISUSE);
  CHECK(rangefold_commit(transaction) == RANGEFOLD_MISUSE);
  CHECK(count_of(index, "*") == 2500);
  rangefold_close(index);
}

static void null_is_an_error_that_names_the_argument(void) {
  rangefold_index* index = new_line();
  rangefold_index* other = index;
  rangefold_transaction* transaction = NULL;
  rangefold_summary summary;
  struct ArrowArrayStream rows;
  uint64_t count = 1;
  REFUSES(rangefold_open(NULL, &other), "`path` is NULL");
  CHECK(other == NULL);
  rangefold_close(other);
  REFUSES(rangefold_open("line.rf", NULL), "`index` is NULL");
  REFUSES(rangefold_snapshot(NULL, NULL, &other), "`index` is NULL");
  REFUSES(rangefold_snapshot(index, NULL, NULL), "`snapshot` is NULL");
  REFUSES(rangefold_count(NULL, "*", &count), "`index` is NULL");
  CHECK(count == 0);
  REFUSES(rangefold_count(index, NULL, &count), "`conditions` is NULL");
  REFUSES(rangefold_count(index, "*", NULL), "`count` is NULL");
  REFUSES(rangefold_count_many(index, NULL, 1, &count), "`conditions` is NULL");
  REFUSES(rangefold_count_many(index, LIST(NULL), 1, &count), "box 0: `conditions` is NULL");
  REFUSES(rangefold_count_many(index, LIST("*"), 1, NULL), "`counts` is NULL");
  REFUSES(rangefold_stats(index, "*", NULL, &summary), "`value` is NULL");
  REFUSES(rangefold_stats(index, "*", "w", NULL), "`summary` is NULL");
  REFUSES(rangefold_group(index, "*", NULL, NULL, &rows), "`by` is NULL");
  CHECK(rows.release == NULL);
  REFUSES(rangefold_query(NULL, "*", NULL, &rows), "`index` is NULL");
  REFUSES(rangefold_query(index, "*", NULL, NULL), "`rows` is NULL");
  REFUSES(rangefold_fetch(index, NULL, NULL, &rows), "`id` is NULL");
  REFUSES(rangefold_check(NULL, NULL), "`index` is NULL");

  REFUSES(rangefold_build("new.rf", NULL, NULL, NULL), "`rows` is NULL");
  REFUSES(rangefold_build("new.rf", &rows, NULL, NULL), "has been released");
  struct Numbers numbers = {0, 1};
  rows = stream_of(&numbers);
  rows.get_next = NULL;
  REFUSES(rangefold_build("new.rf", &rows, NULL, NULL), "callback");
  CHECK(numbers.times_released == 1);
  REFUSES(rangefold_build_from_files(NULL, LIST("a.csv"), NULL, NULL), "`path` is NULL");
  REFUSES(rangefold_build_from_files("new.rf", NULL, NULL, NULL), "`files` is NULL");

  REFUSES(rangefold_begin(NULL, NULL, &transaction), "`index` is NULL");
  REFUSES(rangefold_begin(index, NULL, NULL), "`transaction` is NULL");
  REFUSES(insert_numbers(NULL, (struct Numbers){0, 1}), "`transaction` is NULL");
  REFUSES(rangefold_delete(NULL, "*", &count), "`transaction` is NULL");
  REFUSES(rangefold_merge(NULL, NULL), "`index` is NULL");
  REFUSES(rangefold_commit(NULL), "`transaction` is NULL");
  rangefold_rollback(NULL);
  SUCCEEDS(rangefold_begin(index, NULL, &transaction));
  REFUSES(rangefold_delete(transaction, NULL, &count), "`conditions` is NULL");
  REFUSES(rangefold_delete(transaction, "*", NULL), "`deleted` is NULL");
  REFUSES(rangefold_delete_ids(transaction, NULL, 1, &count), "`ids` is NULL");
  SUCCEEDS(rangefold_commit(transaction));
  CHECK(count_of(index, "*") == 2500);
  rangefold_close(index);
}

static void a_bad_string_is_an_error_that_names_the_cause(void) {
  rangefold_index* index = new_line();
  rangefold_index* other = NULL;
  rangefold_summary summary;
  struct ArrowArrayStream rows;
  uint64_t counts[2];
  FAILS(rangefold_open("absent.rf", &other), RANGEFOLD_NOT_FOUND, "absent.rf");
  REFUSES(rangefold_open("", &other), "`path` is empty");
  REFUSES(rangefold_open_with("line.rf", LIST("zone=Mars/Olympus"), &other), "Mars/Olympus");
  REFUSES(rangefold_open_with("line.rf", LIST("frozen=yes"), &other), "true or false");
  REFUSES(rangefold_open_with("line.rf", LIST("frozen"), &other), "has no value");
  REFUSES(rangefold_count(index, "y>1", counts), "'y'");
  REFUSES(rangefold_count(index, "x>\xff", counts), "not UTF-8");
  REFUSES(rangefold_count_many(index, LIST("*", "x=3..1"), 2, counts), "box 1: ");
  REFUSES(rangefold_stats(index, "*", "x", &summary), "'x'");
  REFUSES(rangefold_group(index, "*", LIST("x:month"), NULL, &rows), "month");
  REFUSES(rangefold_query(index, "*", LIST("limits=1"), &rows), "'limit'");
  REFUSES(rangefold_query(index, "*", LIST("limit=-1"), &rows), "whole number");
  REFUSES(rangefold_query(index, "*", LIST("limit=1", "limit=2"), &rows), "twice");
  REFUSES(rangefold_query(index, "*", LIST("columns=x,"), &rows), "''");
  REFUSES(rangefold_fetch(index, "9223372036854775808", NULL, &rows), "is not an id");
  REFUSES(rangefold_build_from_files("new.rf", LIST(NULL), NULL, NULL), "`files` is empty");
  rangefold_close(index);
}

static void* count_and_fail(void* index) {
  CHECK(rangefold_error()[0] == '\0');
  for (int turn = 0; turn < 200; ++turn) CHECK(count_of(index, "x<77") == 77);
  REFUSES(rangefold_count(index, "*", NULL), "`count`");
  return NULL;
}

static void threads_share_a_handle_and_keep_their_own_messages(void) {
  rangefold_index* index = new_line();
  REFUSES(rangefold_commit(NULL), "`transaction`");
  pthread_t threads[3];
  for (int at = 0; at < 3; ++at) CHECK(pthread_create(&threads[at], NULL, count_and_fail, index) == 0);
  for (int at = 0; at < 3; ++at) CHECK(pthread_join(threads[at], NULL) == 0);
  CHECK(count_of(index, "*") == 2500 && strstr(rangefold_error(), "`transaction`"));
  rangefold_close(index);
}

static char folder[] = "rangefold-test-XXXXXX";

static int remove_entry(const char* path, const struct stat* status, int kind, struct FTW* place) {
  (void)status;
  (void)kind;
  (void)place;
  return remove(path);
}

static void remove_folder(void) {
  if (chdir("..") == 0) nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

int main(void) {
  const char* temporary = getenv("TMPDIR");
  CHECK(chdir(temporary != NULL && temporary[0] != '\0' ? temporary : "/tmp") == 0);
  CHECK(mkdtemp(folder) != NULL && chdir(folder) == 0 && atexit(remove_folder) == 0);
  an_index_built_from_a_stream_answers_every_question();
  files_are_read_by_the_rules_of_the_command();
  changes_show_on_commit_and_never_in_an_older_snapshot();
  a_failed_insert_leaves_nothing_to_commit();
  null_is_an_error_that_names_the_argument();
  a_bad_string_is_an_error_that_names_the_cause();
  threads_share_a_handle_and_keep_their_own_messages();
  return 0;
}
