/* Static and dynamic indexes for Python. The caller keeps threads out of a dynamic index. */
#include "bind.h"
#include "dynamic_index.h"
#include "transform.h"

#define CAPSULE_NAME "bwzip.index index"

/* In the order of bwzip.index.KINDS. */
static OccBuilder *const BUILDERS[] = {table_new, wavelet_new, bucket_wavelet_new, run_length_new};

static int to_index(PyObject *capsule, void *index)
{
    return (*(FmIndex **)index = PyCapsule_GetPointer(capsule, CAPSULE_NAME)) != NULL;
}

static void destroy(PyObject *capsule)
{
    FmIndex *index = PyCapsule_GetPointer(capsule, CAPSULE_NAME);
    index->type->free(index);
}

static PyObject *wrap(FmIndex *index)
{
    PyObject *capsule = index ? PyCapsule_New(index, CAPSULE_NAME, destroy) : NULL;
    if (index && !capsule)
        index->type->free(index);
    return unless_out_of_memory(capsule != NULL, capsule);
}

static Transform as_transform(Text column, Text rows, uint32_t rate)
{
    uint32_t *sample_rows = rows.length ? (uint32_t *)rows.bytes : NULL;
    return (Transform){(uint8_t *)column.bytes, column.length, sample_rows, rate};
}

BINDING(static_index)
{
    Text column, rows;
    unsigned rate, kind;
    if (!PyArg_ParseTuple(args, "O&O&II", to_text, &column, to_text, &rows, &rate, &kind))
        return NULL;
    Transform transform = as_transform(column, rows, rate);
    FmIndex *index;
    WITHOUT_GIL(index = static_index_new(BUILDERS[kind], &transform));
    return wrap(index);
}

typedef struct {
    Transform transform;
    const uint32_t *lengths;
    size_t count;
} Collection;

static bool parse_collection(PyObject *args, Collection *collection)
{
    Text column, rows, lengths;
    unsigned rate;
    if (!PyArg_ParseTuple(args, "O&O&IO&", to_text, &column, to_text, &rows, &rate, to_text,
                          &lengths))
        return false;
    *collection = (Collection){as_transform(column, rows, rate), (const uint32_t *)lengths.bytes,
                               lengths.length / sizeof(uint32_t)};
    return true;
}

BINDING(dynamic_index)
{
    Collection texts;
    FmIndex *index;
    if (!parse_collection(args, &texts))
        return NULL;
    WITHOUT_GIL(index = dynamic_index_new(&texts.transform, texts.lengths, texts.count));
    return wrap(index);
}

BINDING(is_sound)
{
    Collection texts;
    bool done, sound;
    if (!parse_collection(args, &texts))
        return NULL;
    WITHOUT_GIL(done = check_transform(&texts.transform, texts.lengths, texts.count, &sound));
    return done ? PyBool_FromLong(sound) : PyErr_NoMemory();
}

BINDING(add_text)
{
    FmIndex *index;
    unsigned number;
    Text text;
    int direct = false;
    bool added;
    if (!PyArg_ParseTuple(args, "O&IO&|p", to_index, &index, &number, to_text, &text, &direct))
        return NULL;
    WITHOUT_GIL(added = dynamic_index_add(index, number, text, direct));
    return unless_out_of_memory(added, Py_NewRef(Py_None));
}

BINDING(remove_text)
{
    FmIndex *index;
    unsigned number;
    if (!PyArg_ParseTuple(args, "O&I", to_index, &index, &number))
        return NULL;
    if (index->type->length_of(index, number) >= 0)
        WITHOUT_GIL(dynamic_index_remove(index, number));
    Py_RETURN_NONE;
}

BINDING(index_size)
{
    FmIndex *index;
    if (!PyArg_ParseTuple(args, "O&", to_index, &index))
        return NULL;
    return Py_BuildValue("Innn", index->first_rows[BYTE_VALUES], (Py_ssize_t)index->column->nbytes,
                         (Py_ssize_t)index->sample_bytes,
                         (Py_ssize_t)(sizeof *index + index->shortcuts.nbytes));
}

static bool are_patterns(const Text *patterns, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (patterns[i].length == 0) {
            PyErr_SetString(PyExc_ValueError, "a pattern cannot be empty");
            return false;
        }
    }
    return true;
}

/* It keeps the GIL: one search is over sooner than a switch of threads. */
BINDING(find)
{
    FmIndex *index;
    Text pattern;
    Rows rows;
    if (!PyArg_ParseTuple(args, "O&O&", to_index, &index, to_text, &pattern) ||
        !are_patterns(&pattern, 1))
        return NULL;
    fm_find(index, &pattern, 1, &rows);
    return Py_BuildValue("nn", (Py_ssize_t)rows.first, (Py_ssize_t)rows.stop);
}

BINDING(find_many)
{
    FmIndex *index;
    PyObject *tuple, *result = NULL;
    if (!PyArg_ParseTuple(args, "O&O!", to_index, &index, &PyTuple_Type, &tuple))
        return NULL;
    size_t count = PyTuple_Size(tuple);
    Text *patterns = to_texts(tuple);
    Rows *rows;
    if (patterns && are_patterns(patterns, count) &&
        (result = new_array(count, sizeof *rows, &rows)))
        WITHOUT_GIL(fm_find(index, patterns, count, rows));
    PyMem_Free(patterns);
    return result;
}

BINDING(locate)
{
    FmIndex *index;
    unsigned first, stop;
    Place *places;
    if (!PyArg_ParseTuple(args, "O&II", to_index, &index, &first, &stop))
        return NULL;
    PyObject *result = new_array(stop - first, sizeof *places, &places);
    if (result)
        WITHOUT_GIL(fm_locate(index, (Rows){first, stop}, places));
    return result;
}

BINDING(extract)
{
    FmIndex *index;
    unsigned number, start, stop;
    uint8_t *bytes;
    if (!PyArg_ParseTuple(args, "O&III", to_index, &index, &number, &start, &stop))
        return NULL;
    PyObject *result = new_bytes(stop - start, &bytes);
    if (result)
        WITHOUT_GIL(fm_extract(index, number, start, stop, bytes));
    return result;
}

BINDING(column)
{
    FmIndex *index;
    uint8_t *bytes;
    if (!PyArg_ParseTuple(args, "O&", to_index, &index))
        return NULL;
    PyObject *result = new_bytes(index->first_rows[BYTE_VALUES] - index->first_rows[0], &bytes);
    if (result)
        WITHOUT_GIL(index->type->read_column(index, bytes));
    return result;
}

BINDING(sample_rows)
{
    FmIndex *index;
    unsigned number;
    uint32_t *rows;
    if (!PyArg_ParseTuple(args, "O&I", to_index, &index, &number))
        return NULL;
    size_t count = sample_count(index->type->length_of(index, number), index->rate);
    PyObject *result = new_bytes(count * sizeof *rows, &rows);
    for (size_t sample = 0; result && sample < count; sample++)
        rows[sample] = index->type->row_of(index, number, sample);
    return result;
}

PyMethodDef INDEX_METHODS[] = {
    METHOD(static_index),
    METHOD(dynamic_index),
    METHOD(add_text),
    METHOD(remove_text),
    METHOD(index_size),
    METHOD(find),
    METHOD(find_many),
    METHOD(locate),
    METHOD(extract),
    METHOD(column),
    METHOD(sample_rows),
    METHOD(is_sound),
    {0},
};
