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
    Index *index;          /* NULL until first used */
    pthread_mutex_t turn;  /* held by the one thread that is using the index */
    PyThreadState *thread; /* of that thread, for taking the GIL back */
    long long offset;      /* of the body, in whichever of these three holds it */
    int descriptor;
    PyObject *function;
    Py_buffer buffer;
    int read_errno; /* why reading the descriptor failed in this turn, or 0 */
} BlockIndex;

/* Releases the GIL, waits for this thread's turn, and opens the index if need be. `leave` must
 * follow, whatever the status. */
Status enter(BlockIndex *self);

/* Ends the turn and takes the GIL. False, with an exception, unless the status is OK. */
bool leave(BlockIndex *self, Status status);

/* Puts `item` in the list, and takes over its reference. If it is NULL, the list is dropped and
 * becomes NULL too. */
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
