/* bwzip.kernels._index: the FM-index family. Start reading at search.h. */
#include "bind.h"

int to_text(PyObject *object, void *text)
{
    char *bytes;
    Py_ssize_t length;
    if (PyBytes_AsStringAndSize(object, &bytes, &length) < 0)
        return 0;
    *(Text *)text = (Text){(const uint8_t *)bytes, length};
    return 1;
}

Text *to_texts(PyObject *tuple)
{
    Py_ssize_t count = PyTuple_Size(tuple);
    Text *texts = PyMem_Calloc(count, sizeof *texts);
    if (!texts)
        PyErr_NoMemory();
    for (Py_ssize_t i = 0; texts && i < count; i++) {
        if (!to_text(PyTuple_GetItem(tuple, i), &texts[i])) {
            PyMem_Free(texts);
            return NULL;
        }
    }
    return texts;
}

static void hand_over(char *memory, size_t size, void *data)
{
    pages_advise(memory, size);
    memcpy(data, &memory, sizeof memory);
}

PyObject *new_bytes(size_t size, void *data)
{
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, size);
    if (bytes)
        hand_over(PyBytes_AsString(bytes), size, data);
    return bytes;
}

PyObject *new_array(size_t count, size_t item_size, void *data)
{
    PyObject *array = PyByteArray_FromStringAndSize(NULL, 0);
    if (array && PyByteArray_Resize(array, count * item_size) < 0)
        Py_CLEAR(array);
    if (array)
        hand_over(PyByteArray_AsString(array), count * item_size, data);
    return array;
}

PyObject *unless_out_of_memory(bool done, PyObject *result)
{
    if (done)
        return result;
    Py_XDECREF(result);
    return PyErr_NoMemory();
}

static struct PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, .m_name = "bwzip.kernels._index"};

PyMODINIT_FUNC PyInit__index(void)
{
    PyObject *module = PyModule_Create(&MODULE);
    if (module && (PyModule_AddFunctions(module, SEQUENCE_METHODS) < 0 ||
                   PyModule_AddFunctions(module, INDEX_METHODS) < 0 ||
                   PyModule_AddFunctions(module, TRANSFORM_METHODS) < 0 ||
                   PyModule_AddIntMacro(module, MAX_ROWS) < 0))
        Py_CLEAR(module);
    return module;
}
