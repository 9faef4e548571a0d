#include "streams.h"

#include <errno.h>

#include "check.h"

struct Fields {
  struct ArrowSchema children[2];
  struct ArrowSchema* pointers[2];
};

struct Batch {
  int64_t cells[2][batch_rows];
  const void* buffers[2][2];
  struct ArrowArray children[2];
  struct ArrowArray* pointers[2];
};

static void release_schema(struct ArrowSchema* schema) {
  free(schema->private_data);
  schema->release = NULL;
}

static void release_array(struct ArrowArray* array) {
  free(array->private_data);
  array->release = NULL;
}

static int get_schema(struct ArrowArrayStream* stream, struct ArrowSchema* out) {
  (void)stream;
  struct Fields* fields = calloc(1, sizeof *fields);
  if (fields == NULL) return ENOMEM;
  for (int column = 0; column < 2; ++column) {
    fields->children[column] =
        (struct ArrowSchema){.format = "l", .name = column == 0 ? "x" : "w", .release = release_schema};
    fields->pointers[column] = &fields->children[column];
  }
  *out = (struct ArrowSchema){.format = "+s",
                              .name = "",
                              .n_children = 2,
                              .children = fields->pointers,
                              .release = release_schema,
                              .private_data = fields};
  return 0;
}

static int get_next(struct ArrowArrayStream* stream, struct ArrowArray* out) {
  struct Numbers* numbers = stream->private_data;
  out->release = NULL;
  if (numbers->next == numbers->end) return numbers->fails ? EIO : 0;
  struct Batch* batch = calloc(1, sizeof *batch);
  if (batch == NULL) return ENOMEM;
  int64_t rows = 0;
  for (; rows < batch_rows && numbers->next < numbers->end; ++rows, ++numbers->next) {
    batch->cells[0][rows] = numbers->next;
    batch->cells[1][rows] = 2 * numbers->next;
  }
  for (int column = 0; column < 2; ++column) {
    batch->buffers[column][1] = batch->cells[column];
    batch->children[column] = (struct ArrowArray){
        .length = rows, .n_buffers = 2, .buffers = batch->buffers[column], .release = release_array};
    batch->pointers[column] = &batch->children[column];
  }
  *out = (struct ArrowArray){.length = rows,
                             .n_buffers = 1,
                             .n_children = 2,
                             .buffers = batch->buffers[0],
                             .children = batch->pointers,
                             .release = release_array,
                             .private_data = batch};
  return 0;
}

static const char* get_last_error(struct ArrowArrayStream* stream) {
  (void)stream;
  return "the source dried up";
}

static void release_stream(struct ArrowArrayStream* stream) {
  ++((struct Numbers*)stream->private_data)->times_released;
  stream->release = NULL;
}

struct ArrowArrayStream stream_of(struct Numbers* numbers) {
  return (struct ArrowArrayStream){get_schema, get_next, get_last_error, release_stream, numbers};
}

struct Totals totals_of(struct ArrowArrayStream* stream, const char* column) {
  struct ArrowSchema schema;
  CHECK(stream->get_schema(stream, &schema) == 0);
  struct Totals totals = {.columns = schema.n_children};
  int64_t wanted = 0;
  while (wanted < schema.n_children && strcmp(schema.children[wanted]->name, column) != 0) ++wanted;
  CHECK(wanted < schema.n_children && strcmp(schema.children[wanted]->format, "l") == 0);
  schema.release(&schema);

  for (;;) {
    struct ArrowArray batch;
    CHECK(stream->get_next(stream, &batch) == 0);
    if (batch.release == NULL) break;
    const int64_t* cells = batch.children[wanted]->buffers[1];
    for (int64_t row = 0; row < batch.length; ++row)
      totals.sum += cells[batch.children[wanted]->offset + row];
    totals.rows += batch.length;
    batch.release(&batch);
  }
  stream->release(stream);
  return totals;
}
