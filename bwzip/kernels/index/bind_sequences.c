/* Bit vectors and wavelet trees for Python. A query checks its range and answers without letting go
 * of the GIL, so no other thread can change a dynamic vector in between. */
#include "bind.h"
#include "dynamic_bits.h"
#include "sparse.h"

#define CAPSULE_NAME "bwzip.index sequence"

static int to_sequence(PyObject *capsule, void *sequence)
{
    return (*(Sequence **)sequence = PyCapsule_GetPointer(capsule, CAPSULE_NAME)) != NULL;
}

/* Numbers too large for C are clipped, and so fail the range check like any other. */
static int to_position(PyObject *number, void *position)
{
    *(Py_ssize_t *)position = PyNumber_AsSsize_t(number, NULL);
    return !PyErr_Occurred();
}

static void destroy(PyObject *capsule)
{
    sequence_free(PyCapsule_GetPointer(capsule, CAPSULE_NAME));
}

static PyObject *wrap(Sequence *sequence)
{
    PyObject *capsule = sequence ? PyCapsule_New(sequence, CAPSULE_NAME, destroy) : NULL;
    if (!capsule)
        sequence_free(sequence);
    return unless_out_of_memory(capsule != NULL, capsule);
}

static bool is_below(Py_ssize_t position, uint64_t limit)
{
    if (position >= 0 && (uint64_t)position < limit)
        return true;
    PyErr_Format(PyExc_IndexError, "%zd is not in range(%zd)", position, (Py_ssize_t)limit);
    return false;
}

static uint64_t rank_of(const Sequence *sequence, unsigned symbol, uint64_t stop)
{
    Probe probe = {stop, symbol};
    sequence->type->rank(sequence, &probe, 1);
    return probe.position;
}

BINDING(bit_vector)
{
    Text words;
    unsigned long long length;
    int is_dynamic;
    if (!PyArg_ParseTuple(args, "O&Kp", to_text, &words, &length, &is_dynamic))
        return NULL;
    const uint64_t *bits = (const uint64_t *)words.bytes;
    return wrap(is_dynamic ? dynamic_bits_new(bits, length)
                           : (Sequence *)bits_new(bits, length, true));
}

BINDING(sparse_bit_vector)
{
    Text positions;
    unsigned long long length;
    if (!PyArg_ParseTuple(args, "O&K", to_text, &positions, &length))
        return NULL;
    Sparse *sparse = sparse_begin(length, positions.length / sizeof(uint64_t));
    if (!sparse)
        return PyErr_NoMemory();
    for (uint64_t rank = 0; rank < sparse->ones; rank++)
        sparse_set(sparse, rank, ((const uint64_t *)positions.bytes)[rank]);
    bool finished = sparse_finish(sparse);
    return unless_out_of_memory(finished, wrap(&sparse->base));
}

BINDING(wavelet_tree)
{
    Text text;
    int balanced;
    Sequence *tree;
    if (!PyArg_ParseTuple(args, "O&p", to_text, &text, &balanced))
        return NULL;
    WITHOUT_GIL(tree = (balanced ? balanced_wavelet_new : wavelet_new)(text.bytes, text.length));
    return wrap(tree);
}

BINDING(sequence_size)
{
    Sequence *sequence;
    if (!PyArg_ParseTuple(args, "O&", to_sequence, &sequence))
        return NULL;
    return Py_BuildValue("Kn", (unsigned long long)sequence->length, (Py_ssize_t)sequence->nbytes);
}

BINDING(sequence_get)
{
    Sequence *sequence;
    Py_ssize_t position;
    if (!PyArg_ParseTuple(args, "O&O&", to_sequence, &sequence, to_position, &position))
        return NULL;
    if (position < 0 && position >= -(Py_ssize_t)sequence->length)
        position += sequence->length;
    if (!is_below(position, sequence->length))
        return NULL;
    Probe probe = {position, 0};
    sequence->type->access(sequence, &probe, 1);
    return PyLong_FromLong(probe.symbol);
}

BINDING(sequence_rank)
{
    Sequence *sequence;
    unsigned char symbol;
    Py_ssize_t stop;
    if (!PyArg_ParseTuple(args, "O&bO&", to_sequence, &sequence, &symbol, to_position, &stop) ||
        !is_below(stop, sequence->length + 1))
        return NULL;
    return PyLong_FromUnsignedLongLong(rank_of(sequence, symbol, stop));
}

BINDING(sequence_select)
{
    Sequence *sequence;
    unsigned char symbol;
    Py_ssize_t skip;
    if (!PyArg_ParseTuple(args, "O&bO&", to_sequence, &sequence, &symbol, to_position, &skip) ||
        !is_below(skip, rank_of(sequence, symbol, sequence->length)))
        return NULL;
    return PyLong_FromUnsignedLongLong(sequence->type->select(sequence, symbol, skip));
}

BINDING(insert_bit)
{
    Sequence *bits;
    Py_ssize_t position;
    int bit;
    if (!PyArg_ParseTuple(args, "O&O&p", to_sequence, &bits, to_position, &position, &bit) ||
        !is_below(position, bits->length + 1))
        return NULL;
    if (bits->length >= MAX_ROWS)
        return PyErr_Format(PyExc_ValueError, "the vector is full, at %d bits", MAX_ROWS);
    return unless_out_of_memory(dynamic_bits_insert(bits, position, bit), Py_NewRef(Py_None));
}

BINDING(delete_bit)
{
    Sequence *bits;
    Py_ssize_t position;
    if (!PyArg_ParseTuple(args, "O&O&", to_sequence, &bits, to_position, &position) ||
        !is_below(position, bits->length))
        return NULL;
    return PyLong_FromLong(dynamic_bits_delete(bits, position));
}

PyMethodDef SEQUENCE_METHODS[] = {
    METHOD(bit_vector),      METHOD(sparse_bit_vector),
    METHOD(wavelet_tree),    METHOD(sequence_size),
    METHOD(sequence_get),    METHOD(sequence_rank),
    METHOD(sequence_select), METHOD(insert_bit),
    METHOD(delete_bit),      {0},
};
