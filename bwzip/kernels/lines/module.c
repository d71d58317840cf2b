/* The module of line kernels, and the Python face of spans.h: ../_lines.pyi. */
#include "bind.h"

#include <string.h>

#include "classes.h"
#include "literals.h"

static PyObject *count_lines(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    PyObject *packed;
    if (!PyArg_ParseTuple(args, "O&Ob", convert_text, &text, &packed, &text.eol))
        return NULL;
    Span whole = {0, text.size};
    Spans runs = {&whole, 1};
    if (packed != Py_None && !(convert_spans(packed, &runs) && check_within(runs, text)))
        return NULL;
    int64_t count = 0;
    PyThreadState *thread = release_gil(text);
    for (size_t i = 0; i < runs.count; i++)
        count += count_line_ends(text, runs.at[i].start, runs.at[i].stop);
    take_gil(thread);
    return PyLong_FromLongLong(count);
}

static PyObject *skip_lines(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    long long start, lines;
    if (!PyArg_ParseTuple(args, "O&LLb", convert_text, &text, &start, &lines, &text.eol))
        return NULL;
    if (start < 0 || start > text.size)
        return PyErr_Format(PyExc_ValueError, "the start lies outside the text");
    if (lines < 0)
        return PyLong_FromLongLong(lines_back(text, start, lines < -start ? start : -lines, 0));
    return PyLong_FromLongLong(lines_forward(text, start, lines, text.size));
}

static PyObject *widen(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    Spans runs;
    Places places = {&(Place){0}, 1};
    long long before, after, owed;
    if (!PyArg_ParseTuple(args, "O&O&LLLb|O&", convert_text, &text, convert_spans, &runs, &before,
                          &after, &owed, &text.eol, convert_places, &places) ||
        !check_within(runs, text) || !check_places(places, text))
        return NULL;
    Offsets wide = {0};
    PyThreadState *thread = release_gil(text);
    widen_runs(text, runs, (Reach){before, after, owed}, places, &wide);
    take_gil(thread);
    return offsets_to_bytes(&wide);
}

static PyObject *first_lines(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    Spans runs;
    long long left;
    if (!PyArg_ParseTuple(args, "O&O&Lb", convert_text, &text, convert_spans, &runs, &left,
                          &text.eol) ||
        !check_within(runs, text))
        return NULL;
    Offsets first = {0};
    for (size_t i = 0; i < runs.count && left > 0; i++) {
        int64_t stop = lines_forward(text, runs.at[i].start, left, runs.at[i].stop);
        left -= count_line_ends(text, runs.at[i].start, stop);
        offsets_add_span(&first, runs.at[i].start, stop);
    }
    return offsets_to_bytes(&first);
}

static PyObject *place_lines(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    Spans runs;
    Places places;
    if (!PyArg_ParseTuple(args, "O&O&O&b", convert_text, &text, convert_spans, &runs,
                          convert_places, &places, &text.eol) ||
        !check_within(runs, text) || !check_places(places, text))
        return NULL;
    Offsets each = {0};
    PyThreadState *thread = release_gil(text);
    place_each_line(text, runs, places, &each);
    take_gil(thread);
    return offsets_to_bytes(&each);
}

static PyObject *lines_of(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    Spans spans;
    if (!PyArg_ParseTuple(args, "O&O&b", convert_text, &text, convert_spans, &spans, &text.eol) ||
        !check_within(spans, text))
        return NULL;
    Offsets runs = {0};
    PyThreadState *thread = release_gil(text);
    lines_of_spans(text, spans, &runs);
    take_gil(thread);
    return offsets_to_bytes(&runs);
}

static PyObject *content(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text = {.eol = '\n'};
    int drops_cr, drops_marks;
    if (!PyArg_ParseTuple(args, "O&pp", convert_text, &text, &drops_cr, &drops_marks))
        return NULL;
    Offsets kept = {0};
    PyThreadState *thread = release_gil(text);
    content_spans(text, drops_cr, drops_marks, &kept);
    take_gil(thread);
    return offsets_to_bytes(&kept);
}

static PyObject *gather(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text = {0};
    Spans runs;
    if (!PyArg_ParseTuple(args, "O&O&", convert_text, &text, convert_spans, &runs) ||
        !check_within(runs, text))
        return NULL;
    int64_t size = 0;
    for (size_t i = 0; i < runs.count; i++)
        size += runs.at[i].stop - runs.at[i].start;
    if (size == text.size)
        return PySequence_GetItem(args, 0);
    PyObject *result = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (!result)
        return NULL;
    char *to = PyBytes_AsString(result);
    PyThreadState *thread = release_gil(text);
    for (size_t i = 0; i < runs.count; i++) {
        size_t length = (size_t)(runs.at[i].stop - runs.at[i].start);
        memcpy(to, text.bytes + runs.at[i].start, length);
        to += length;
    }
    take_gil(thread);
    return result;
}

static PyObject *combine(PyObject *args, void (*operation)(Spans, Spans, Offsets *))
{
    Spans first, second;
    if (!PyArg_ParseTuple(args, "O&O&", convert_spans, &first, convert_spans, &second))
        return NULL;
    Offsets spans = {0};
    operation(first, second, &spans);
    return offsets_to_bytes(&spans);
}

static PyObject *scatter(PyObject *Py_UNUSED(module), PyObject *args)
{
    return combine(args, scatter_spans);
}

static PyObject *intersect(PyObject *Py_UNUSED(module), PyObject *args)
{
    return combine(args, intersect_runs);
}

static PyObject *class_spans(PyObject *Py_UNUSED(module), PyObject *args)
{
    const char *name;
    if (!PyArg_ParseTuple(args, "s", &name))
        return NULL;
    if (!classes_load())
        return PyErr_NoMemory();
    Offsets spans = {0};
    if (!class_members(name, &spans))
        return PyErr_Format(PyExc_ValueError, "unknown class: %s", name);
    return offsets_to_bytes(&spans);
}

static PyMethodDef functions[] = {
    {"count_lines", count_lines, METH_VARARGS, NULL},
    {"skip_lines", skip_lines, METH_VARARGS, NULL},
    {"widen", widen, METH_VARARGS, NULL},
    {"first_lines", first_lines, METH_VARARGS, NULL},
    {"place_lines", place_lines, METH_VARARGS, NULL},
    {"lines_of", lines_of, METH_VARARGS, NULL},
    {"content", content, METH_VARARGS, NULL},
    {"gather", gather, METH_VARARGS, NULL},
    {"scatter", scatter, METH_VARARGS, NULL},
    {"intersect", intersect, METH_VARARGS, NULL},
    {"class_spans", class_spans, METH_VARARGS, NULL},
    {0},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "bwzip.kernels._lines",
    .m_size = -1,
    .m_methods = functions,
};

static bool add_type(PyObject *module, PyType_Spec *spec)
{
    PyObject *type = PyType_FromSpec(spec);
    bool added = type && PyModule_AddType(module, (PyTypeObject *)type) == 0;
    Py_XDECREF(type);
    return added;
}

PyMODINIT_FUNC PyInit__lines(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (!module || !add_type(module, &literals_spec) ||
        PyModule_AddFunctions(module, render_functions) < 0 ||
        PyModule_AddFunctions(module, dfa_functions) < 0 ||
        PyModule_AddFunctions(module, tally_functions) < 0 ||
        PyModule_AddIntMacro(module, ANYWHERE) < 0 ||
        PyModule_AddIntMacro(module, ASCII_WORD) < 0 ||
        PyModule_AddIntMacro(module, UTF8_WORD) < 0 || PyModule_AddIntMacro(module, LINE) < 0 ||
        PyModule_AddIntMacro(module, CRLF_LINE) < 0)
        Py_CLEAR(module);
    return module;
}
