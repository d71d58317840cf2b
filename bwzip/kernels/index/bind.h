/* What the Python bindings share. ../_index.pyi describes the functions.
 *
 * They are private to bwzip.index, which checks its users' arguments and passes immutable bytes, so
 * the GIL can be released without a copy. Structures travel in capsules, and arrays as raw bytes.
 */
#ifndef BWZIP_INDEX_BIND_H
#define BWZIP_INDEX_BIND_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "search.h"

#define BINDING(name) static PyObject *name(PyObject *Py_UNUSED(module), PyObject *args)
#define METHOD(name) {#name, name, METH_VARARGS, NULL}

#define WITHOUT_GIL(statement)                                                                     \
    do {                                                                                           \
        PyThreadState *thread = PyEval_SaveThread();                                               \
        statement;                                                                                 \
        PyEval_RestoreThread(thread);                                                              \
    } while (0)

extern PyMethodDef SEQUENCE_METHODS[], INDEX_METHODS[], TRANSFORM_METHODS[];

/* A converter for "O&", from bytes to a Text. */
int to_text(PyObject *object, void *text);

/* The items of a tuple of bytes, for PyMem_Free, or NULL with an exception set. */
Text *to_texts(PyObject *tuple);

/* Objects to be filled in through *data. An array is a bytearray, so numpy's view is writable. */
PyObject *new_bytes(size_t size, void *data);
PyObject *new_array(size_t count, size_t item_size, void *data);

/* `result` if the work was done. Otherwise drops it and raises MemoryError. */
PyObject *unless_out_of_memory(bool done, PyObject *result);

#endif
