/* The suffix array, the transform and its inverse for Python. */
#include "bind.h"
#include "sort/sais/sais.h"
#include "transform.h"

BINDING(suffix_array)
{
    Text text;
    int32_t *suffixes;
    int failed = 0;
    if (!PyArg_ParseTuple(args, "O&", to_text, &text))
        return NULL;
    PyObject *result = new_array(text.length, sizeof *suffixes, &suffixes);
    if (result && text.length)
        WITHOUT_GIL(failed = sais_suffix_array(text.bytes, text.length, suffixes));
    return unless_out_of_memory(!failed, result);
}

BINDING(transform)
{
    PyObject *tuple, *column = NULL, *rows = NULL, *result = NULL;
    Transform made = {0};
    Text *texts;
    if (!PyArg_ParseTuple(args, "O!I", &PyTuple_Type, &tuple, &made.rate) ||
        !(texts = to_texts(tuple)))
        return NULL;
    size_t count = PyTuple_Size(tuple), samples = 0;
    for (size_t i = 0; i < count; i++) {
        made.length += texts[i].length;
        samples += sample_count(texts[i].length, made.rate);
    }
    if ((column = new_bytes(made.length, &made.column)) &&
        (rows = new_bytes(samples * sizeof(uint32_t), &made.sample_rows))) {
        bool done;
        WITHOUT_GIL(done = transform_texts(texts, count, &made));
        result = done ? PyTuple_Pack(2, column, rows) : PyErr_NoMemory();
    }
    Py_XDECREF(column);
    Py_XDECREF(rows);
    PyMem_Free(texts);
    return result;
}

BINDING(smallest_rotation)
{
    Text text;
    size_t start;
    if (!PyArg_ParseTuple(args, "O&", to_text, &text))
        return NULL;
    WITHOUT_GIL(start = least_rotation(text));
    return PyLong_FromSize_t(start);
}

BINDING(last_to_first)
{
    Text column, ends;
    uint32_t *lf;
    if (!PyArg_ParseTuple(args, "O&O&", to_text, &column, to_text, &ends))
        return NULL;
    size_t end_count = ends.length / sizeof(uint32_t);
    PyObject *result = new_array(column.length + end_count, sizeof *lf, &lf);
    if (result)
        WITHOUT_GIL(step_table(column, (const uint32_t *)ends.bytes, end_count, lf));
    return result;
}

BINDING(follow_cycle)
{
    Py_buffer table;
    unsigned start;
    size_t length;
    bool done;
    if (!PyArg_ParseTuple(args, "w*I", &table, &start))
        return NULL;
    WITHOUT_GIL(done = rank_cycle(table.buf, table.len / sizeof(uint32_t), start, &length));
    PyBuffer_Release(&table);
    return done ? PyLong_FromSize_t(length) : PyErr_NoMemory();
}

PyMethodDef TRANSFORM_METHODS[] = {
    METHOD(suffix_array),  METHOD(transform),    METHOD(smallest_rotation),
    METHOD(last_to_first), METHOD(follow_cycle), {0},
};
