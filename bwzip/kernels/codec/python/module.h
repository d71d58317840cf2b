/* What the parts of the Python binding share. _codec.pyi documents their interface. */
#ifndef BWZIP_MODULE_H
#define BWZIP_MODULE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "codec/base/pieces.h"
#include "codec/base/workspace.h"

typedef struct {
    PyObject_HEAD
    Workspace workspace;
    bool in_use;
} WorkspaceObject;

extern PyType_Spec block_index_spec;
extern PyObject *workspace_type;

/* False, with an exception, if another call is using it. The caller clears `in_use`. */
bool claim(WorkspaceObject *object);

/* Sets the exception for a status other than OK, unless one is set already, and returns NULL. */
PyObject *raise_status(Status status);

/* False, with an exception, if the sizes or the coder are outside the format's limits. */
bool check_body(Py_ssize_t body_size, Py_ssize_t text_size, int coder);

void free_instance(PyObject *self);

#endif
