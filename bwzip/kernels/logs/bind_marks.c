/* The functions of ../_logs.pyi that work on marks, and on the times of lines. */
#include "bind.h"

#include "marks.h"

static int convert_marks(PyObject *object, void *address)
{
    Marks *marks = address;
    const void *items;
    if (!view_items(object, sizeof(Mark), &items, &marks->count))
        return 0;
    marks->at = items;
    for (size_t i = 0; i < marks->count; i++) {
        if (marks->at[i].start < (i ? marks->at[i - 1].start : 0)) {
            PyErr_SetString(PyExc_ValueError, "marks must ascend");
            return 0;
        }
    }
    return 1;
}

static bool check_marks(Marks marks, int64_t size)
{
    if (!marks.count || marks.at[marks.count - 1].start <= size)
        return true;
    PyErr_SetString(PyExc_ValueError, "a mark lies outside the text");
    return false;
}

static PyObject *in_range(PyObject *Py_UNUSED(module), PyObject *args)
{
    Marks marks;
    long long size, since, until;
    if (!PyArg_ParseTuple(args, "O&LLL", convert_marks, &marks, &size, &since, &until) ||
        !check_marks(marks, size))
        return NULL;
    SpanList runs = {0};
    spans_in_range(marks, size, since, until, &runs);
    return spans_to_bytes(&runs);
}

static PyObject *marked(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    Marks marks;
    if (!PyArg_ParseTuple(args, "O&O&O&", convert_text, &text, convert_marks, &marks, convert_eol,
                          &text.eol) ||
        !check_marks(marks, text.size))
        return NULL;
    SpanList runs = {0};
    marked_lines(text, marks, &runs);
    return spans_to_bytes(&runs);
}

/* How many marks stand at or before a place. */
static size_t marks_up_to(Marks marks, int64_t place)
{
    size_t low = 0, high = marks.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (marks.at[middle].start <= place)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static PyObject *marks_between(PyObject *Py_UNUSED(module), PyObject *args)
{
    /* The order is not checked, as that would take longer than a small part does. */
    PyObject *bytes;
    Marks marks;
    const void *items;
    Py_ssize_t start, stop;
    if (!PyArg_ParseTuple(args, "Onn", &bytes, &start, &stop) ||
        !view_items(bytes, sizeof(Mark), &items, &marks.count))
        return NULL;
    if (start < 0 || stop < 0)
        return PyErr_Format(PyExc_ValueError, "a place is negative");
    marks.at = items;
    size_t first = marks_up_to(marks, start), end = marks_up_to(marks, stop - 1);
    first -= first > 0;
    size_t count = start < stop && first < end ? end - first : 0;
    PyObject *result = PyBytes_FromStringAndSize(NULL, count * sizeof(Mark));
    Mark *out = result ? (Mark *)PyBytes_AsString(result) : NULL;
    for (size_t i = 0; out && i < count; i++) {
        Mark mark = marks.at[first + i];
        out[i] = (Mark){mark.start > start ? mark.start - start : 0, mark.time};
    }
    return result;
}

static PyObject *times_of(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    Marks marks;
    Spans spans;
    int by_line;
    if (!PyArg_ParseTuple(args, "O&O&O&pO&", convert_text, &text, convert_marks, &marks,
                          convert_spans, &spans, &by_line, convert_eol, &text.eol) ||
        !check_within(spans, text.size))
        return NULL;
    size_t count = times_of_spans(text, marks, spans, by_line, NULL);
    PyObject *result = PyBytes_FromStringAndSize(NULL, count * sizeof(int64_t));
    if (result)
        times_of_spans(text, marks, spans, by_line, (int64_t *)PyBytes_AsString(result));
    return result;
}

static PyObject *extremes(PyObject *Py_UNUSED(module), PyObject *argument)
{
    const void *items;
    size_t count;
    if (!view_items(argument, sizeof(int64_t), &items, &count))
        return NULL;
    long long least = INT64_MAX, greatest = INT64_MIN, missing = 0;
    for (const int64_t *time = items; count--; time++) {
        missing += *time == NO_TIME;
        least = *time < least && *time != NO_TIME ? *time : least;
        greatest = *time > greatest ? *time : greatest;
    }
    return Py_BuildValue("LLL", least, greatest, missing);
}

static bool add_count(PyObject *counts, int64_t start, size_t more)
{
    PyObject *key = PyLong_FromLongLong(start), *old = key ? PyDict_GetItem(counts, key) : NULL;
    PyObject *sum = key ? PyLong_FromSize_t(more + (old ? PyLong_AsSize_t(old) : 0)) : NULL;
    bool is_added = sum && PyDict_SetItem(counts, key, sum) == 0;
    Py_XDECREF(key);
    Py_XDECREF(sum);
    return is_added;
}

static PyObject *tally(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *bytes, *counts;
    const void *items;
    size_t count;
    long long grain;
    if (!PyArg_ParseTuple(args, "OL", &bytes, &grain) ||
        !view_items(bytes, sizeof(int64_t), &items, &count))
        return NULL;
    if (grain < 1)
        return PyErr_Format(PyExc_ValueError, "the grain must be positive");
    const int64_t *times = items;
    counts = PyDict_New();
    /* Neighbours mostly share an interval, so the table is touched once for each run of them. */
    for (size_t first = 0, next; counts && first < count; first = next) {
        int64_t rest = times[first] % grain;
        uint64_t start = (uint64_t)times[first] - (rest < 0 ? rest + grain : rest);
        next = first + 1;
        if (times[first] == NO_TIME)
            continue;
        while (next < count && (uint64_t)times[next] - start < (uint64_t)grain)
            next++;
        if (!add_count(counts, start, next - first))
            Py_CLEAR(counts);
    }
    return counts;
}

PyMethodDef mark_functions[] = {
    {"in_range", in_range, METH_VARARGS, NULL},
    {"marked", marked, METH_VARARGS, NULL},
    {"marks_between", marks_between, METH_VARARGS, NULL},
    {"times_of", times_of, METH_VARARGS, NULL},
    {"extremes", extremes, METH_O, NULL},
    {"tally", tally, METH_VARARGS, NULL},
    {0},
};
