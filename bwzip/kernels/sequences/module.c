/* The Python face of the sequence kernels: ../_sequences.pyi. Every argument is checked here. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdlib.h>

#include "motifs.h"
#include "records.h"

/* No real count comes near it, and adding a buffer's size to it cannot overflow. */
#define MAX_OWED (1LL << 62)

static PyObject *split_text(const Py_buffer *text, Progress progress)
{
    size_t size = (size_t)text->len;
    uint8_t *room = malloc(2 * size + 1);
    if (!room)
        return PyErr_NoMemory();
    Outputs outputs = {.letters = room, .headers = room + size};
    Py_BEGIN_ALLOW_THREADS
    split_records(text->buf, size, &progress, &outputs);
    Py_END_ALLOW_THREADS
    PyObject *result =
        Py_BuildValue("y#y#(iNL)", room, (Py_ssize_t)(outputs.letters - room), room + size,
                      (Py_ssize_t)(outputs.headers - (room + size)), (int)progress.role,
                      PyBool_FromLong(progress.is_fastq), (long long)progress.owed_qualities);
    free(room);
    return result;
}

static PyObject *split(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_buffer text;
    int role, is_fastq;
    long long owed;
    if (!PyArg_ParseTuple(arguments, "y*(ipL)", &text, &role, &is_fastq, &owed))
        return NULL;
    PyObject *result = NULL;
    if (role < BEFORE_RECORDS || role > WRONG_QUALITIES || owed < -MAX_OWED || owed > MAX_OWED)
        PyErr_SetString(PyExc_ValueError, "the progress is out of range");
    else
        result = split_text(&text, (Progress){role, is_fastq, owed});
    PyBuffer_Release(&text);
    return result;
}

static int convert_motifs(PyObject *object, void *address)
{
    const char *letters, *loose_bits;
    Py_ssize_t total, loose_total, size;
    int mismatches;
    if (!PyArg_Parse(object, "(y#y#ni)", &letters, &total, &loose_bits, &loose_total, &size,
                     &mismatches))
        return 0;
    if (size < 1 || !total || total % size || total != loose_total || mismatches < 0 ||
        mismatches > MAX_MISMATCHES) {
        PyErr_SetString(PyExc_ValueError, "the motifs are malformed");
        return 0;
    }
    *(Motifs *)address = (Motifs){.letters = (const uint8_t *)letters,
                                  .loose_bits = (const uint8_t *)loose_bits,
                                  .size = (size_t)size,
                                  .count = (size_t)(total / size),
                                  .mismatches = mismatches};
    return 1;
}

static PyObject *search(PyObject *arguments, bool keeps)
{
    Motifs motifs;
    Py_buffer text;
    int in_records;
    if (!PyArg_ParseTuple(arguments, "O&y*p", convert_motifs, &motifs, &text, &in_records))
        return NULL;
    Matches matches = {.keeps = keeps, .in_records = in_records};
    bool is_done;
    Py_BEGIN_ALLOW_THREADS
    is_done = find_motifs(&motifs, text.buf, (size_t)text.len, &matches);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&text);
    PyObject *result = NULL;
    if (!is_done)
        PyErr_NoMemory();
    else if (keeps)
        result = PyBytes_FromStringAndSize((const char *)matches.at,
                                           (Py_ssize_t)(matches.count * sizeof(Match)));
    else
        result = PyLong_FromSize_t(matches.count);
    free(matches.at);
    return result;
}

static PyObject *find(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    return search(arguments, true);
}

static PyObject *count(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    return search(arguments, false);
}

static PyMethodDef functions[] = {
    {"split", split, METH_VARARGS, NULL},
    {"find", find, METH_VARARGS, NULL},
    {"count", count, METH_VARARGS, NULL},
    {0},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "bwzip.kernels._sequences",
    .m_size = -1,
    .m_methods = functions,
};

#define ADD(name) (PyModule_AddIntConstant(module, #name, name) == 0)

PyMODINIT_FUNC PyInit__sequences(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module &&
        !(ADD(BEFORE_RECORDS) && ADD(BETWEEN_READS) && ADD(IN_HEADER) && ADD(AT_LINE_START) &&
          ADD(IN_LETTERS) && ADD(IN_PLUS_LINE) && ADD(IN_QUALITIES) && ADD(NO_HEADER) &&
          ADD(NO_QUALITIES) && ADD(WRONG_QUALITIES)))
        Py_CLEAR(module);
    return module;
}
