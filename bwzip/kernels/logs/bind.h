/* What the files of the Python face share. Every argument is checked by one of these. */
#ifndef BWZIP_LOGS_BIND_H
#define BWZIP_LOGS_BIND_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "records.h"

/* Packed items of `item_size` bytes, which are made of 64-bit integers. */
bool view_items(PyObject *bytes, size_t item_size, const void **items, size_t *count);

/* Converters for "O&". A text is bytes, and its `eol` is left alone. */
int convert_text(PyObject *object, void *text);
int convert_eol(PyObject *object, void *eol);
int convert_spans(PyObject *object, void *spans);

bool check_within(Spans spans, int64_t size);

/* Frees the items of a growing list, and gives them as bytes. */
PyObject *list_to_bytes(void *items, size_t size, bool failed);
PyObject *spans_to_bytes(SpanList *list);

extern PyMethodDef stamp_functions[], mark_functions[], merge_functions[];

#endif
