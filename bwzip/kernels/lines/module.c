/* The Python face of the line kernels: ../_lines.pyi. Every argument is checked here. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdlib.h>
#include <string.h>

#include "classes.h"
#include "literals.h"
#include "render.h"

/* Giving up the GIL for less text than this costs more than it lets others do. */
enum { WORTH_RELEASING = 1 << 14 };

static PyThreadState *release_gil(Text text)
{
    return text.size >= WORTH_RELEASING ? PyEval_SaveThread() : NULL;
}

static void take_gil(PyThreadState *thread)
{
    if (thread)
        PyEval_RestoreThread(thread);
}

static int convert_text(PyObject *object, void *address)
{
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &bytes, &size) < 0)
        return 0;
    Text *text = address;
    text->bytes = (const uint8_t *)bytes;
    text->size = size;
    return 1;
}

static int convert_spans(PyObject *object, void *address)
{
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &bytes, &size) < 0)
        return 0;
    bool sound = size % sizeof(Span) == 0 && (!size || (uintptr_t)bytes % _Alignof(Span) == 0);
    Spans spans = {sound && size ? (const void *)bytes : NULL, (size_t)size / sizeof(Span)};
    for (size_t i = 0; sound && i < spans.count; i++)
        sound = spans.at[i].start >= (i ? spans.at[i - 1].stop : 0) &&
                spans.at[i].start <= spans.at[i].stop;
    if (!sound)
        PyErr_SetString(PyExc_ValueError, "spans must be ascending pairs of offsets");
    *(Spans *)address = spans;
    return sound;
}

static bool check_within(Spans spans, Text text)
{
    if (!spans.count || spans.at[spans.count - 1].stop <= text.size)
        return true;
    PyErr_SetString(PyExc_ValueError, "a span lies outside the text");
    return false;
}

static PyObject *offsets_to_bytes(Offsets *list)
{
    Py_ssize_t size = (Py_ssize_t)(list->count * sizeof *list->values);
    PyObject *result =
        list->failed ? PyErr_NoMemory() : PyBytes_FromStringAndSize((char *)list->values, size);
    free(list->values);
    return result;
}

/* Literals */

typedef struct {
    PyObject_HEAD
    Literals *set;
    uint8_t eol;
} LiteralsObject;

static bool add_strings(Literals *set, PyObject *strings)
{
    Py_ssize_t count = PySequence_Size(strings);
    for (Py_ssize_t i = 0; i < count && !PyErr_Occurred(); i++) {
        Text string;
        PyObject *item = PySequence_GetItem(strings, i);
        if (item && convert_text(item, &string)) {
            if (!string.size)
                PyErr_SetString(PyExc_ValueError, "a literal must not be empty");
            else if (!literals_add(set, string.bytes, (size_t)string.size))
                PyErr_NoMemory();
        }
        Py_XDECREF(item);
    }
    if (!PyErr_Occurred() && !literals_seal(set))
        PyErr_NoMemory();
    return !PyErr_Occurred();
}

static PyObject *Literals_new(PyTypeObject *type, PyObject *args, PyObject *Py_UNUSED(keywords))
{
    PyObject *strings;
    int fold, bounds;
    uint8_t eol;
    if (!PyArg_ParseTuple(args, "Opib", &strings, &fold, &bounds, &eol))
        return NULL;
    if (bounds < ANYWHERE || bounds > CRLF_LINE)
        return PyErr_Format(PyExc_ValueError, "unknown bounds: %d", bounds);
    if (bounds == UTF8_WORD && !classes_load())
        return PyErr_NoMemory();
    LiteralsObject *self = (LiteralsObject *)PyType_GenericAlloc(type, 0);
    if (!self)
        return NULL;
    self->eol = eol;
    if (!(self->set = literals_new(fold, (Bounds)bounds)))
        PyErr_NoMemory();
    else if (add_strings(self->set, strings))
        return (PyObject *)self;
    Py_DECREF((PyObject *)self);
    return NULL;
}

static void Literals_dealloc(PyObject *self)
{
    PyTypeObject *type = Py_TYPE(self);
    literals_free(((LiteralsObject *)self)->set);
    PyObject_Free(self);
    Py_DECREF((PyObject *)type);
}

static PyObject *Literals_select(PyObject *object, PyObject *args)
{
    LiteralsObject *self = (LiteralsObject *)object;
    Text text = {.eol = self->eol};
    if (!PyArg_ParseTuple(args, "O&", convert_text, &text))
        return NULL;
    Offsets runs = {0};
    PyThreadState *thread = release_gil(text);
    literals_select(self->set, text, &runs);
    take_gil(thread);
    return offsets_to_bytes(&runs);
}

static PyObject *Literals_spans(PyObject *object, PyObject *args)
{
    LiteralsObject *self = (LiteralsObject *)object;
    Text text = {.eol = self->eol};
    Spans runs;
    if (!PyArg_ParseTuple(args, "O&O&", convert_text, &text, convert_spans, &runs) ||
        !check_within(runs, text))
        return NULL;
    Offsets spans = {0};
    PyThreadState *thread = release_gil(text);
    literals_spans(self->set, text, runs, &spans);
    take_gil(thread);
    return offsets_to_bytes(&spans);
}

static PyObject *Literals_count(PyObject *object, PyObject *args)
{
    Text text = {0};
    if (!PyArg_ParseTuple(args, "O&", convert_text, &text))
        return NULL;
    PyThreadState *thread = release_gil(text);
    int64_t count = literals_ends(((LiteralsObject *)object)->set, text, 0, NULL);
    take_gil(thread);
    return PyLong_FromLongLong(count);
}

static PyObject *Literals_ends(PyObject *object, PyObject *args)
{
    Text text = {0};
    long long base;
    if (!PyArg_ParseTuple(args, "O&L", convert_text, &text, &base))
        return NULL;
    Offsets ends = {0};
    PyThreadState *thread = release_gil(text);
    literals_ends(((LiteralsObject *)object)->set, text, base, &ends);
    take_gil(thread);
    return offsets_to_bytes(&ends);
}

static PyMethodDef Literals_methods[] = {
    {"select", Literals_select, METH_VARARGS, NULL},
    {"spans", Literals_spans, METH_VARARGS, NULL},
    {"count", Literals_count, METH_VARARGS, NULL},
    {"ends", Literals_ends, METH_VARARGS, NULL},
    {0},
};

static PyType_Slot Literals_slots[] = {
    {Py_tp_new, Literals_new},
    {Py_tp_dealloc, Literals_dealloc},
    {Py_tp_methods, Literals_methods},
    {0},
};

static PyType_Spec Literals_spec = {
    .name = "bwzip.kernels._lines.Literals",
    .basicsize = sizeof(LiteralsObject),
    .flags = Py_TPFLAGS_DEFAULT,
    .slots = Literals_slots,
};

/* Runs */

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
    long long before, after, owed;
    if (!PyArg_ParseTuple(args, "O&O&LLLb", convert_text, &text, convert_spans, &runs, &before,
                          &after, &owed, &text.eol) ||
        !check_within(runs, text))
        return NULL;
    Offsets wide = {0};
    PyThreadState *thread = release_gil(text);
    widen_runs(text, runs, before, after, owed, &wide);
    take_gil(thread);
    return offsets_to_bytes(&wide);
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

static PyObject *scatter(PyObject *Py_UNUSED(module), PyObject *args)
{
    Spans inner, runs;
    if (!PyArg_ParseTuple(args, "O&O&", convert_spans, &inner, convert_spans, &runs))
        return NULL;
    Offsets spans = {0};
    scatter_spans(inner, runs, &spans);
    return offsets_to_bytes(&spans);
}

/* Rendering */

typedef struct {
    PyObject *write, *on_nul;
    PyThreadState *thread;
} Callbacks;

/* Calls `function` with the GIL, and with `bytes` unless that is NULL. */
static bool call_back(Callbacks *callbacks, PyObject *function, const char *bytes, size_t size)
{
    take_gil(callbacks->thread);
    PyObject *result = bytes ? PyObject_CallFunction(function, "y#", bytes, (Py_ssize_t)size)
                             : PyObject_CallNoArgs(function);
    bool succeeded = result && PyErr_CheckSignals() == 0;
    Py_XDECREF(result);
    if (callbacks->thread)
        callbacks->thread = PyEval_SaveThread();
    return succeeded;
}

static bool call_write(void *owner, const char *bytes, size_t size)
{
    return call_back(owner, ((Callbacks *)owner)->write, bytes, size);
}

static bool call_on_nul(void *owner)
{
    return call_back(owner, ((Callbacks *)owner)->on_nul, NULL, 0);
}

static int convert_piece(PyObject *object, void *address)
{
    Text text;
    if (!convert_text(object, &text))
        return 0;
    *(Piece *)address = (Piece){(const char *)text.bytes, (ptrdiff_t)text.size};
    return 1;
}

static int convert_dress(PyObject *object, void *address)
{
    Dress *dress = address;
    Piece *pieces[] = {&dress->head,       &dress->number_on, &dress->number_off, &dress->offset_on,
                       &dress->offset_off, &dress->plain_on,  &dress->match_on,   &dress->off};
    for (size_t i = 0; i < sizeof pieces / sizeof *pieces; i++) {
        PyObject *item = PyTuple_GetItem(object, (Py_ssize_t)i);
        if (!item || !convert_piece(item, pieces[i]))
            return 0;
    }
    return 1;
}

static PyObject *render(PyObject *Py_UNUSED(module), PyObject *args)
{
    Callbacks callbacks;
    Page page = {.write = call_write, .owner = &callbacks};
    PyObject *dresses;
    long long line, offset;
    int only_matches;
    if (!PyArg_ParseTuple(args, "OO&O&O&O&LLO!O&pOb", &callbacks.write, convert_text, &page.text,
                          convert_spans, &page.shown, convert_spans, &page.selected, convert_spans,
                          &page.matches, &line, &offset, &PyTuple_Type, &dresses, convert_piece,
                          &page.separator, &only_matches, &callbacks.on_nul, &page.text.eol) ||
        !PyArg_ParseTuple(dresses, "O&O&", convert_dress, &page.context_dress, convert_dress,
                          &page.selected_dress) ||
        !check_within(page.shown, page.text))
        return NULL;
    page.line = line;
    page.offset = offset;
    page.only_matches = only_matches;
    page.on_nul = callbacks.on_nul == Py_None ? NULL : call_on_nul;

    char *buffer = malloc(RENDER_BUFFER_SIZE);
    if (!buffer)
        return PyErr_NoMemory();
    callbacks.thread = release_gil(page.text);
    bool finished = render_page(&page, buffer);
    take_gil(callbacks.thread);
    free(buffer);
    return finished ? Py_NewRef(Py_None) : NULL;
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
    {"gather", gather, METH_VARARGS, NULL},
    {"scatter", scatter, METH_VARARGS, NULL},
    {"render", render, METH_VARARGS, NULL},
    {"class_spans", class_spans, METH_VARARGS, NULL},
    {0},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "bwzip.kernels._lines",
    .m_size = -1,
    .m_methods = functions,
};

PyMODINIT_FUNC PyInit__lines(void)
{
    PyObject *module = PyModule_Create(&definition);
    PyObject *type = module ? PyType_FromSpec(&Literals_spec) : NULL;
    if (!type || PyModule_AddType(module, (PyTypeObject *)type) < 0 ||
        PyModule_AddIntMacro(module, ANYWHERE) < 0 ||
        PyModule_AddIntMacro(module, ASCII_WORD) < 0 ||
        PyModule_AddIntMacro(module, UTF8_WORD) < 0 || PyModule_AddIntMacro(module, LINE) < 0 ||
        PyModule_AddIntMacro(module, CRLF_LINE) < 0)
        Py_CLEAR(module);
    Py_XDECREF(type);
    return module;
}
