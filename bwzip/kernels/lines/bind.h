/* What the Python faces of the line kernels share. ../_lines.pyi describes them. */
#ifndef BWZIP_LINES_BIND_H
#define BWZIP_LINES_BIND_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "spans.h"

/* NULL if the text is too short to be worth it. */
PyThreadState *release_gil(Text text);
void take_gil(PyThreadState *thread);

/* For "O&". Each takes `bytes`, and checks what it can without knowing the text. */
int convert_text(PyObject *object, void *text);
int convert_spans(PyObject *object, void *spans);
int convert_places(PyObject *object, void *places);

/* The items that `object` packs, or NULL with an error. */
const void *unpack_array(PyObject *object, size_t item_size, size_t alignment, size_t *count);

/* These set an error if they return false. */
bool require(bool holds, const char *otherwise);
bool check_within(Spans spans, Text text);
bool check_places(Places places, Text text);

/* Frees the list. */
PyObject *offsets_to_bytes(Offsets *list);

/* The last step of freeing an instance of a heap type. */
void free_instance(PyObject *self);

extern PyType_Spec literals_spec;
extern PyMethodDef render_functions[], dfa_functions[], tally_functions[];

#endif
