/* Merges the printed lines of many inputs by time. ../_logs.pyi describes units and the queue.
 *
 * The queue is a binary heap that lives in a bytearray of the caller's. `merge` copies units from
 * the input at its top, and returns as soon as that input has to be read further, so Python runs
 * once for each batch and never for a line.
 */
#include "bind.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t time, stop, is_joined;
} Unit;

typedef struct {
    int64_t time, input, next_unit;
} Turn;

typedef struct {
    Turn *at;
    size_t count;
} Queue;

typedef struct {
    const Unit *units;
    size_t count;
    Text text;
} Batch;

typedef struct {
    char *at;
    size_t size, capacity;
} Merged;

/* `merge` returns when it has this much, so that it streams. */
enum { ENOUGH = 1 << 18 };

static bool precedes(Turn a, Turn b)
{
    return a.time < b.time || (a.time == b.time && a.input < b.input);
}

static void sift_down(Queue queue, Turn turn)
{
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < queue.count; at = child) {
        child += child + 1 < queue.count && precedes(queue.at[child + 1], queue.at[child]);
        if (!precedes(queue.at[child], turn))
            break;
        queue.at[at] = queue.at[child];
    }
    queue.at[at] = turn;
}

static bool view_queue(PyObject *array, Queue *queue)
{
    *queue = (Queue){(Turn *)PyByteArray_AsString(array), PyByteArray_Size(array) / sizeof(Turn)};
    if (PyByteArray_Size(array) % sizeof(Turn) == 0 &&
        (!queue->count || (uintptr_t)queue->at % _Alignof(Turn) == 0))
        return true;
    PyErr_SetString(PyExc_ValueError, "the bytes are no queue");
    return false;
}

static PyObject *enqueue(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *array;
    long long time, input;
    Queue queue;
    if (!PyArg_ParseTuple(args, "YLL", &array, &time, &input) ||
        PyByteArray_Resize(array, PyByteArray_Size(array) + sizeof(Turn)) < 0 ||
        !view_queue(array, &queue))
        return NULL;
    Turn turn = {time, input, 0};
    size_t at = queue.count - 1;
    for (; at && precedes(turn, queue.at[(at - 1) / 2]); at = (at - 1) / 2)
        queue.at[at] = queue.at[(at - 1) / 2];
    queue.at[at] = turn;
    Py_RETURN_NONE;
}

static bool view_batch(PyObject *batches, int64_t input, Batch *batch)
{
    PyObject *pair = PyList_GetItem(batches, input);
    PyObject *units = pair ? PyTuple_GetItem(pair, 0) : NULL;
    PyObject *text = units ? PyTuple_GetItem(pair, 1) : NULL;
    const void *items;
    if (!text || !view_items(units, sizeof(Unit), &items, &batch->count))
        return false;
    batch->units = items;
    return convert_text(text, &batch->text);
}

static bool append(Merged *out, const uint8_t *bytes, size_t size)
{
    if (out->size + size > out->capacity) {
        char *grown = realloc(out->at, out->size + size + ENOUGH);
        if (!grown)
            return PyErr_NoMemory(), false;
        out->at = grown, out->capacity = out->size + size + ENOUGH;
    }
    if (size)
        memcpy(out->at + out->size, bytes, size);
    out->size += size;
    return true;
}

static bool append_unit(Merged *out, const Batch *batch, size_t number)
{
    int64_t start = number ? batch->units[number - 1].stop : 0, stop = batch->units[number].stop;
    if (0 <= start && start <= stop && stop <= batch->text.size)
        return append(out, batch->text.bytes + start, stop - start);
    PyErr_SetString(PyExc_ValueError, "a unit lies outside its text");
    return false;
}

static PyObject *merge(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *array, *batches;
    Text separator;
    long long most, last, taken = 0, emptied = -1;
    Queue queue;
    if (!PyArg_ParseTuple(args, "YO!O&LL", &array, &PyList_Type, &batches, convert_text, &separator,
                          &last, &most) ||
        !view_queue(array, &queue))
        return NULL;
    Merged out = {0};
    bool is_sound = true;
    while (is_sound && queue.count && emptied < 0 && taken < most && out.size < ENOUGH) {
        Turn turn = queue.at[0];
        Batch batch;
        if (!(is_sound = view_batch(batches, turn.input, &batch)))
            break;
        if ((size_t)turn.next_unit < batch.count) {
            bool is_apart =
                last >= 0 && (last != turn.input || !batch.units[turn.next_unit].is_joined);
            is_sound = (!is_apart || append(&out, separator.bytes, separator.size)) &&
                       append_unit(&out, &batch, turn.next_unit++);
            last = turn.input, taken++;
        }
        if ((size_t)turn.next_unit < batch.count)
            turn.time = batch.units[turn.next_unit].time;
        else
            emptied = turn.input, turn = queue.at[--queue.count];
        sift_down(queue, turn);
    }
    if (!is_sound || PyByteArray_Resize(array, queue.count * sizeof(Turn)) < 0) {
        free(out.at);
        return NULL;
    }
    return Py_BuildValue("NLLL", list_to_bytes(out.at, out.size, false), taken, last, emptied);
}

static PyObject *line_units(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *bytes;
    const void *items;
    size_t count;
    Text text;
    if (!PyArg_ParseTuple(args, "OO&O&", &bytes, convert_text, &text, convert_eol, &text.eol) ||
        !view_items(bytes, sizeof(int64_t), &items, &count))
        return NULL;
    PyObject *result = PyBytes_FromStringAndSize(NULL, count * sizeof(Unit));
    if (!result)
        return NULL;
    Unit *units = (Unit *)PyBytes_AsString(result);
    int64_t at = 0;
    size_t made = 0;
    for (const uint8_t *last;
         made < count && (last = memchr(text.bytes + at, text.eol, text.size - at)); made++) {
        at = last + 1 - text.bytes;
        units[made] = (Unit){((const int64_t *)items)[made], at, false};
    }
    if (made == count && at == text.size)
        return result;
    Py_DECREF(result);
    Py_RETURN_NONE;
}

static PyObject *split_batch(PyObject *Py_UNUSED(module), PyObject *args)
{
    PyObject *bytes;
    const void *items;
    size_t count;
    Py_ssize_t first, size;
    if (!PyArg_ParseTuple(args, "Onn", &bytes, &first, &size) ||
        !view_items(bytes, sizeof(Unit), &items, &count))
        return NULL;
    if (first < 0 || (size_t)first >= count)
        return PyErr_Format(PyExc_ValueError, "no such unit");
    const Unit *units = items;
    uint64_t start = first ? units[first - 1].stop : 0;
    size_t end = first + 1;
    while (end < count && units[end].stop - start + (end - first) * sizeof(Unit) <= (size_t)size)
        end++;
    PyObject *result = PyBytes_FromStringAndSize(NULL, (end - first) * sizeof(Unit));
    Unit *out = result ? (Unit *)PyBytes_AsString(result) : NULL;
    for (size_t i = first; out && i < end; i++)
        out[i - first] = (Unit){units[i].time, units[i].stop - start, units[i].is_joined};
    return Py_BuildValue("NLL", result, (long long)start, (long long)units[end - 1].stop);
}

PyMethodDef merge_functions[] = {
    {"enqueue", enqueue, METH_VARARGS, NULL},
    {"merge", merge, METH_VARARGS, NULL},
    {"line_units", line_units, METH_VARARGS, NULL},
    {"split_batch", split_batch, METH_VARARGS, NULL},
    {0},
};
