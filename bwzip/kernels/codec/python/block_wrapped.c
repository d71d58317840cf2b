/* The methods of BlockIndex that serve text whose lines are wrapped. None of them walks. */
#include "block_index.h"

#include <stdlib.h>

#include "codec/search/wrapped.h"

/* More ranks than this would list more rows than a block has. */
#define MAX_RANKS (1 << 28)

PyObject *index_find_wrapped(BlockIndex *self, PyObject *arguments)
{
    long long max_ranks;
    const char *letters, *loose_bits;
    Py_ssize_t size, loose_size;
    int mismatches, crosses_lines;
    if (!PyArg_ParseTuple(arguments, "Ly#y#ip", &max_ranks, &letters, &size, &loose_bits,
                          &loose_size, &mismatches, &crosses_lines))
        return NULL;
    if (size < 1 || size > MAX_TEXT_SIZE || size != loose_size || mismatches < 0)
        return PyErr_Format(PyExc_ValueError, "the needle is malformed");
    WrappedNeedle needle = {.letters = (const uint8_t *)letters,
                            .loose_bits = (const uint8_t *)loose_bits,
                            .size = (uint32_t)size,
                            .mismatches = (uint32_t)mismatches,
                            .crosses_lines = crosses_lines};
    max_ranks = max_ranks < 0 ? 0 : max_ranks < MAX_RANKS ? max_ranks : MAX_RANKS;
    RowsList found = {0};
    Status status = enter(self);
    if (status == OK)
        status = find_wrapped(self->index, &needle, max_ranks, &found);
    PyObject *result = NULL;
    if (leave(self, status == TOO_COSTLY ? OK : status))
        result = status == OK ? PyList_New(found.count) : Py_NewRef(Py_None);
    for (uint32_t i = 0; status == OK && result && i < found.count; i++)
        set_item(&result, i, Py_BuildValue("II", found.at[i].first, found.at[i].stop));
    free(found.at);
    return result;
}

PyObject *index_count_at_edges(BlockIndex *self, PyObject *arguments)
{
    const char *string;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "y#", &string, &size))
        return NULL;
    if (size < 1 || (size > 2 && memchr(string + 1, '\n', (size_t)size - 2)))
        return PyErr_Format(PyExc_ValueError, "the string is empty, or has an LF inside");
    uint32_t count = 0;
    Status status = enter(self);
    if (status == OK)
        status = count_at_edges(self->index, (const uint8_t *)string, (size_t)size, &count);
    return leave(self, status) ? PyLong_FromUnsignedLong(count) : NULL;
}

PyObject *index_landmark(BlockIndex *self, PyObject *arguments)
{
    Py_ssize_t offset;
    if (!PyArg_ParseTuple(arguments, "n", &offset))
        return NULL;
    Sample landmark = {0};
    Status status = enter(self);
    if (status == OK)
        status = index_load_samples(self->index);
    if (status == OK) {
        const Sample *sample = self->index->samples;
        for (uint32_t count = self->index->head.sample_count + 1; count > 1; count -= count / 2)
            sample += (Py_ssize_t)sample[count / 2].offset <= offset ? count / 2 : 0;
        landmark = *sample;
    }
    return leave(self, status) ? Py_BuildValue("II", landmark.offset, landmark.line) : NULL;
}
