/* The module of ../_logs.pyi, the checks of its arguments, and the functions for records. */
#include "bind.h"

#include <stdlib.h>

bool view_items(PyObject *object, size_t item_size, const void **items, size_t *count)
{
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &bytes, &size) < 0)
        return false;
    if (size % item_size || (size && (uintptr_t)bytes % _Alignof(int64_t))) {
        PyErr_SetString(PyExc_ValueError, "the bytes are not whole items");
        return false;
    }
    *items = size ? bytes : NULL, *count = size / item_size;
    return true;
}

int convert_text(PyObject *object, void *address)
{
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &bytes, &size) < 0)
        return 0;
    Text *text = address;
    text->bytes = (const uint8_t *)bytes, text->size = size;
    return 1;
}

int convert_eol(PyObject *object, void *address)
{
    long eol = PyLong_AsLong(object);
    if (eol != '\n' && eol != 0 && !PyErr_Occurred())
        PyErr_SetString(PyExc_ValueError, "a line ends with LF or NUL");
    *(uint8_t *)address = eol;
    return !PyErr_Occurred();
}

int convert_spans(PyObject *object, void *address)
{
    Spans *spans = address;
    const void *items;
    if (!view_items(object, sizeof(Span), &items, &spans->count))
        return 0;
    spans->at = items;
    for (size_t i = 0; i < spans->count; i++) {
        if ((i && spans->at[i].start < spans->at[i - 1].stop) ||
            spans->at[i].start >= spans->at[i].stop) {
            PyErr_SetString(PyExc_ValueError, "spans must be ascending pairs of offsets");
            return 0;
        }
    }
    return 1;
}

bool check_within(Spans spans, int64_t size)
{
    if (!spans.count || (spans.at[0].start >= 0 && spans.at[spans.count - 1].stop <= size))
        return true;
    PyErr_SetString(PyExc_ValueError, "a span lies outside the text");
    return false;
}

PyObject *list_to_bytes(void *items, size_t size, bool failed)
{
    PyObject *result = failed ? PyErr_NoMemory() : PyBytes_FromStringAndSize(items, size);
    free(items);
    return result;
}

PyObject *spans_to_bytes(SpanList *list)
{
    return list_to_bytes(list->at, list->count * sizeof *list->at, list->failed);
}

static PyObject *cut(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    Spans first_lines;
    if (!PyArg_ParseTuple(args, "O&O&O&", convert_text, &text, convert_spans, &first_lines,
                          convert_eol, &text.eol) ||
        !check_within(first_lines, text.size))
        return NULL;
    SpanList records = {0};
    cut_records(text, first_lines, &records);
    return spans_to_bytes(&records);
}

static PyObject *pick(PyObject *Py_UNUSED(module), PyObject *args)
{
    Spans records, runs;
    int relation;
    if (!PyArg_ParseTuple(args, "O&O&i", convert_spans, &records, convert_spans, &runs, &relation))
        return NULL;
    SpanList picked = {0};
    pick_records(records, runs, relation, &picked);
    return spans_to_bytes(&picked);
}

static PyMethodDef functions[] = {
    {"cut", cut, METH_VARARGS, NULL},
    {"pick", pick, METH_VARARGS, NULL},
    {0},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "bwzip.kernels._logs",
    .m_size = -1,
    .m_methods = functions,
};

PyMODINIT_FUNC PyInit__logs(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module &&
        (PyModule_AddFunctions(module, stamp_functions) < 0 ||
         PyModule_AddFunctions(module, mark_functions) < 0 ||
         PyModule_AddFunctions(module, merge_functions) < 0 ||
         PyModule_AddIntMacro(module, OVERLAPPING) < 0 || PyModule_AddIntMacro(module, APART) < 0 ||
         PyModule_AddIntMacro(module, STARTING_IN) < 0))
        Py_CLEAR(module);
    return module;
}
