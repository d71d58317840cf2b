#include "bind.h"

#include <stdlib.h>

/* Giving up the GIL for less text than this costs more than it lets others do. */
enum { WORTH_RELEASING = 1 << 14 };

/* Sums of a few line numbers and offsets below this cannot overflow. */
static const int64_t LARGEST_PLACE = INT64_MAX / 2;

PyThreadState *release_gil(Text text)
{
    return text.size >= WORTH_RELEASING ? PyEval_SaveThread() : NULL;
}

void take_gil(PyThreadState *thread)
{
    if (thread)
        PyEval_RestoreThread(thread);
}

bool require(bool holds, const char *otherwise)
{
    if (!holds)
        PyErr_SetString(PyExc_ValueError, otherwise);
    return holds;
}

const void *unpack_array(PyObject *object, size_t item_size, size_t alignment, size_t *count)
{
    static const int64_t nothing;
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &bytes, &size) < 0)
        return NULL;
    *count = (size_t)size / item_size;
    if (!size)
        return &nothing;
    bool whole = (size_t)size % item_size == 0 && (uintptr_t)bytes % alignment == 0;
    return require(whole, "packed numbers must be whole and aligned") ? bytes : NULL;
}

int convert_text(PyObject *object, void *address)
{
    Text *text = address;
    size_t size = 0;
    text->bytes = unpack_array(object, 1, 1, &size);
    text->size = (int64_t)size;
    return text->bytes != NULL;
}

int convert_spans(PyObject *object, void *address)
{
    Spans spans;
    if (!(spans.at = unpack_array(object, sizeof(Span), _Alignof(Span), &spans.count)))
        return 0;
    bool sound = true;
    for (size_t i = 0; sound && i < spans.count; i++)
        sound = spans.at[i].start >= (i ? spans.at[i - 1].stop : 0) &&
                spans.at[i].start <= spans.at[i].stop;
    *(Spans *)address = spans;
    return require(sound, "spans must be ascending pairs of offsets");
}

int convert_places(PyObject *object, void *address)
{
    Places places;
    if (!(places.at = unpack_array(object, sizeof(Place), _Alignof(Place), &places.count)))
        return 0;
    bool sound = places.count > 0;
    for (size_t i = 0; sound && i < places.count; i++) {
        Place place = places.at[i];
        sound = (i ? place.at > places.at[i - 1].at : place.at == 0) && place.line >= -1 &&
                place.line < LARGEST_PLACE && place.offset >= -1 && place.offset < LARGEST_PLACE;
    }
    *(Places *)address = places;
    return require(sound, "places must ascend from the start of the text");
}

bool check_within(Spans spans, Text text)
{
    return require(!spans.count || spans.at[spans.count - 1].stop <= text.size,
                   "a span lies outside the text");
}

bool check_places(Places places, Text text)
{
    return require(places.at[places.count - 1].at <= text.size, "a place lies outside the text");
}

PyObject *offsets_to_bytes(Offsets *list)
{
    Py_ssize_t size = (Py_ssize_t)(list->count * sizeof *list->values);
    PyObject *result =
        list->failed ? PyErr_NoMemory() : PyBytes_FromStringAndSize((char *)list->values, size);
    free(list->values);
    return result;
}

void free_instance(PyObject *self)
{
    PyTypeObject *type = Py_TYPE(self);
    PyObject_Free(self);
    Py_DECREF((PyObject *)type);
}
