/* The Python face of literals.h. */
#include "bind.h"

#include "classes.h"
#include "literals.h"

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
    literals_free(((LiteralsObject *)self)->set);
    free_instance(self);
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
    Batch batch = {0, LLONG_MAX};
    if (!PyArg_ParseTuple(args, "O&O&|LL", convert_text, &text, convert_spans, &runs, &batch.start,
                          &batch.most) ||
        !check_within(runs, text))
        return NULL;
    Offsets spans = {0};
    PyThreadState *thread = release_gil(text);
    literals_spans(self->set, text, runs, batch, &spans);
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

PyType_Spec literals_spec = {
    .name = "bwzip.kernels._lines.Literals",
    .basicsize = sizeof(LiteralsObject),
    .flags = Py_TPFLAGS_DEFAULT,
    .slots = Literals_slots,
};
