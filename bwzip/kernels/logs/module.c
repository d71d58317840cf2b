/* The Python face of the log kernels: ../_logs.pyi. Every argument is checked here. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdlib.h>
#include <string.h>

#include "format.h"
#include "timeline.h"

static Text text_of(const Py_buffer *buffer, uint8_t eol)
{
    return (Text){buffer->buf, buffer->len, eol};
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
        sound = (!i || spans.at[i].start >= spans.at[i - 1].stop) &&
                spans.at[i].start < spans.at[i].stop;
    if (!sound)
        PyErr_SetString(PyExc_ValueError, "spans must be ascending pairs of offsets");
    *(Spans *)address = spans;
    return sound;
}

static bool check_within(Spans spans, int64_t size)
{
    if (!spans.count || (spans.at[0].start >= 0 && spans.at[spans.count - 1].stop <= size))
        return true;
    PyErr_SetString(PyExc_ValueError, "a span lies outside the text");
    return false;
}

static int convert_format(PyObject *object, void *address)
{
    char **format = address;
    *format = NULL;
    if (object == Py_None)
        return 1;
    if (PyBytes_AsStringAndSize(object, format, NULL) < 0)
        return 0;
    if (**format && strlen(*format) <= MAX_FORMAT_SIZE)
        return 1;
    PyErr_SetString(PyExc_ValueError, "the format is empty or too long");
    return 0;
}

static int convert_eol(PyObject *object, void *address)
{
    long eol = PyLong_AsLong(object);
    if (eol != '\n' && eol != 0 && !PyErr_Occurred())
        PyErr_SetString(PyExc_ValueError, "a line ends with LF or NUL");
    *(uint8_t *)address = eol;
    return !PyErr_Occurred();
}

static PyObject *spans_to_bytes(SpanList *list)
{
    Py_ssize_t size = (Py_ssize_t)(list->count * sizeof *list->at);
    PyObject *result =
        list->failed ? PyErr_NoMemory() : PyBytes_FromStringAndSize((char *)list->at, size);
    free(list->at);
    return result;
}

static PyObject *runs_and_counts(SpanList *runs, const Survey *found)
{
    return Py_BuildValue("NLLL", spans_to_bytes(runs), (long long)found->first,
                         (long long)found->plain, (long long)found->doubtful);
}

static PyObject *extremes(const Survey *found, StampKind kind)
{
    if (found->least[kind] > found->greatest[kind])
        return Py_NewRef(Py_None);
    return Py_BuildValue("LL", (long long)found->least[kind], (long long)found->greatest[kind]);
}

static PyObject *survey(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer buffer;
    if (!PyArg_ParseTuple(args, "y*", &buffer))
        return NULL;
    Survey found;
    Py_BEGIN_ALLOW_THREADS
    found = survey_times(text_of(&buffer, '\n'), NULL);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&buffer);
    return Py_BuildValue("(NNN)(iL)LLL", extremes(&found, ZONED), extremes(&found, LOCAL),
                         extremes(&found, YEARLESS), (int)found.last.kind,
                         (long long)found.last.micros, (long long)found.first,
                         (long long)found.plain, (long long)found.doubtful);
}

static PyObject *in_range(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer buffer;
    const char *format;
    uint8_t eol;
    Spans wanted[STAMP_KINDS];
    if (!PyArg_ParseTuple(args, "y*O&O&(O&O&O&)", &buffer, convert_format, &format, convert_eol,
                          &eol, convert_spans, &wanted[ZONED], convert_spans, &wanted[LOCAL],
                          convert_spans, &wanted[YEARLESS]))
        return NULL;
    SpanList runs = {0};
    Survey found;
    Py_BEGIN_ALLOW_THREADS
    found = lines_in_range(text_of(&buffer, eol), format, wanted, &runs);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&buffer);
    return runs_and_counts(&runs, &found);
}

static PyObject *stamped(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer buffer;
    const char *format;
    uint8_t eol;
    if (!PyArg_ParseTuple(args, "y*O&O&", &buffer, convert_format, &format, convert_eol, &eol))
        return NULL;
    SpanList runs = {0};
    Survey found;
    Py_BEGIN_ALLOW_THREADS
    found = stamped_lines(text_of(&buffer, eol), format, &runs);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&buffer);
    return runs_and_counts(&runs, &found);
}

static PyObject *cut(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer buffer;
    Spans first_lines;
    uint8_t eol;
    if (!PyArg_ParseTuple(args, "y*O&O&", &buffer, convert_spans, &first_lines, convert_eol, &eol))
        return NULL;
    SpanList records = {0};
    bool sound = check_within(first_lines, buffer.len);
    if (sound)
        cut_records(text_of(&buffer, eol), first_lines, &records);
    PyBuffer_Release(&buffer);
    return sound ? spans_to_bytes(&records) : NULL;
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
    {"survey", survey, METH_VARARGS, NULL},   {"in_range", in_range, METH_VARARGS, NULL},
    {"stamped", stamped, METH_VARARGS, NULL}, {"cut", cut, METH_VARARGS, NULL},
    {"pick", pick, METH_VARARGS, NULL},       {0},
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
        (PyModule_AddIntMacro(module, OVERLAPPING) < 0 || PyModule_AddIntMacro(module, APART) < 0 ||
         PyModule_AddIntMacro(module, STARTING_IN) < 0))
        Py_CLEAR(module);
    return module;
}
