/* The BlockIndex type. A method turns its arguments into C values, works between `enter` and
 * `leave` without the GIL, and builds its result. */
#ifndef BWZIP_BLOCK_INDEX_H
#define BWZIP_BLOCK_INDEX_H

#include "module.h"

#include <pthread.h>

#include "codec/search/occ.h"

typedef struct {
    PyObject_HEAD
    BodySource source;
    Index *index; /* NULL until first used */
    pthread_mutex_t turn;
    PyThreadState *thread; /* of the caller whose turn it is */
    long long offset;
    int descriptor, read_errno;
    PyObject *function;
    Py_buffer buffer;
} BlockIndex;

/* Always followed by `leave`. */
Status enter(BlockIndex *self);

/* False, with an exception, unless the status is OK. */
bool leave(BlockIndex *self, Status status);

/* Takes over `item`. On failure it drops the list too. */
void set_item(PyObject **list, Py_ssize_t at, PyObject *item);

/* The methods that walk, in block_walks.c. */
PyObject *index_locate(BlockIndex *self, PyObject *arguments);
PyObject *index_lines(BlockIndex *self, PyObject *arguments);
PyObject *index_count_lines(BlockIndex *self, PyObject *arguments);
PyObject *index_continuations(BlockIndex *self, PyObject *arguments);
PyObject *index_extract(BlockIndex *self, PyObject *arguments);
PyObject *index_line_start(BlockIndex *self, PyObject *arguments);

/* The methods that read distinct texts, in block_branches.c. */
PyObject *index_branches(BlockIndex *self, PyObject *arguments);
PyObject *index_json_values(BlockIndex *self, PyObject *arguments);

/* The methods for wrapped text, in block_wrapped.c. */
PyObject *index_find_wrapped(BlockIndex *self, PyObject *arguments);
PyObject *index_count_at_edges(BlockIndex *self, PyObject *arguments);
PyObject *index_landmark(BlockIndex *self, PyObject *arguments);

#endif
