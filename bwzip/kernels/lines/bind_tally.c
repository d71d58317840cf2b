/* Counts equal parts of a text. A small cache adds up repeats, so that the dict sees few of them,
 * and parts that collide in it cost no more than they would without it. */
#include "bind.h"

#include <string.h>

#define SLOTS 512

typedef struct {
    const uint8_t *bytes;
    size_t size, count;
} Slot;

typedef struct {
    PyObject *counts; /* NULL after an error */
    Slot slots[SLOTS];
} Tally;

static void empty_slot(Tally *tally, Slot *slot)
{
    if (!slot->count || !tally->counts)
        return;
    PyObject *part = PyBytes_FromStringAndSize((const char *)slot->bytes, (Py_ssize_t)slot->size);
    PyObject *before = part ? PyDict_GetItem(tally->counts, part) : NULL;
    PyObject *sum = PyLong_FromSize_t(slot->count + (before ? PyLong_AsSize_t(before) : 0));
    if (!part || !sum || PyDict_SetItem(tally->counts, part, sum) < 0)
        Py_CLEAR(tally->counts);
    Py_XDECREF(part);
    Py_XDECREF(sum);
    slot->count = 0;
}

static void add_part(Tally *tally, const uint8_t *bytes, size_t size)
{
    uint32_t hash = 0;
    for (size_t i = 0; i < size; i++)
        hash = hash * 33 + bytes[i];
    Slot *slot = &tally->slots[hash % SLOTS];
    if (slot->count && (slot->size != size || memcmp(slot->bytes, bytes, size)))
        empty_slot(tally, slot);
    *slot = (Slot){bytes, size, slot->count + 1};
}

static PyObject *finish(Tally *tally)
{
    for (Slot *slot = tally->slots; slot < tally->slots + SLOTS; slot++)
        empty_slot(tally, slot);
    return tally->counts;
}

static PyObject *tally_spans(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text = {0};
    Spans spans;
    if (!PyArg_ParseTuple(args, "O&O&", convert_text, &text, convert_spans, &spans) ||
        !check_within(spans, text))
        return NULL;
    Tally tally = {.counts = PyDict_New()};
    for (const Span *span = spans.at; span < spans.at + spans.count; span++)
        add_part(&tally, text.bytes + span->start, span->stop - span->start);
    return finish(&tally);
}

static PyObject *tally_lines(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text = {0};
    if (!PyArg_ParseTuple(args, "O&", convert_text, &text))
        return NULL;
    Tally tally = {.counts = PyDict_New()};
    for (int64_t start = 0, at = 0; at < text.size; at++) {
        if (text.bytes[at] == '\n') {
            add_part(&tally, text.bytes + start, at - start);
            start = at + 1;
        }
    }
    return finish(&tally);
}

PyMethodDef tally_functions[] = {
    {"tally_spans", tally_spans, METH_VARARGS, NULL},
    {"tally_lines", tally_lines, METH_VARARGS, NULL},
    {0},
};
