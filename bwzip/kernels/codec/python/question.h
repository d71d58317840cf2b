/* What the methods of BlockIndex that walk have in common. block_walks.c defines it. */
#ifndef BWZIP_QUESTION_H
#define BWZIP_QUESTION_H

#include "block_index.h"

#include "codec/search/find.h"
#include "codec/search/steps.h"

typedef struct {
    BlockIndex *self;
    WorkspaceObject *workspace;
    long long max_steps;
    Rows *ranges; /* the rows that were given, ascending and disjoint */
    uint32_t range_count;
    bool is_out_of_range; /* whether any of them is no row of the block */
    Stepper stepper;
} Question;

/* False, with an exception, if the question cannot be put. `rows` may be NULL. */
bool question_prepare(Question *question, PyObject *rows);

/* Enters the index and opens the stepper. `question_end` must follow, whatever the status. */
Status question_begin(Question *question);

/* True if there is an answer to build. Otherwise *result is None, or NULL with an exception. */
bool question_end(Question *question, Status status, PyObject **result);

#endif
