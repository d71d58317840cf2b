/* The module, and its functions on whole blocks. */
#include "module.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "crc32c.h"
#include "codec/decode/decode.h"
#include "codec/encode/encode.h"
#include "codec/encode/choice.h"
#include "crew.h"
#include "codec/base/survey.h"

/* Below this, handing the GIL over takes longer than the work. */
#define MIN_SIZE_WITHOUT_GIL 65536

PyObject *workspace_type;

PyObject *raise_status(Status status)
{
    if (PyErr_Occurred())
        return NULL;
    if (status == NO_MEMORY)
        return PyErr_NoMemory();
    PyObject *errors = PyImport_ImportModule("bwzip.errors");
    PyObject *kind =
        errors ? PyObject_GetAttrString(errors, status == CUT_SHORT ? "TruncatedError" : "BWZError")
               : NULL;
    if (kind)
        PyErr_SetString(kind, status == CUT_SHORT      ? "the file is cut short"
                              : status == BAD_CHECKSUM ? "damaged block: a checksum is wrong"
                                                       : "damaged block: its parts do not agree");
    Py_XDECREF(kind);
    Py_XDECREF(errors);
    return NULL;
}

bool check_body(Py_ssize_t body_size, Py_ssize_t text_size, int coder)
{
    if (coder < TEXT_HUFFMAN || coder >= CODER_LIMIT) {
        PyErr_SetString(PyExc_ValueError, "there is no such coder");
        return false;
    }
    if (text_size >= 1 && text_size <= MAX_TEXT_SIZE && body_size >= 0 &&
        body_size <= MAX_TEXT_SIZE)
        return true;
    PyErr_SetString(PyExc_ValueError, "a block holds from 1 byte to 256 MiB");
    return false;
}

void free_instance(PyObject *self)
{
    PyTypeObject *type = Py_TYPE(self);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(self);
    Py_DECREF(type);
}

static PyObject *workspace_forcing_words(PyObject *type, PyObject *arguments)
{
    const char *delimiters;
    if (!PyArg_ParseTuple(arguments, "y", &delimiters))
        return NULL;
    WorkspaceObject *object = (WorkspaceObject *)PyObject_CallNoArgs(type);
    if (object && !(object->workspace.forced_delimiters = strdup(delimiters))) {
        Py_DECREF((PyObject *)object);
        return PyErr_NoMemory();
    }
    return (PyObject *)object;
}

static PyObject *workspace_went_by_words(PyObject *self, PyObject *Py_UNUSED(none))
{
    return PyBool_FromLong(((WorkspaceObject *)self)->workspace.went_by_words);
}

static void workspace_dealloc(PyObject *self)
{
    free((char *)((WorkspaceObject *)self)->workspace.forced_delimiters);
    workspace_free(&((WorkspaceObject *)self)->workspace);
    free_instance(self);
}

bool claim(WorkspaceObject *object)
{
    if (object->in_use) {
        PyErr_SetString(PyExc_RuntimeError, "the workspace is in use");
        return false;
    }
    return object->in_use = true;
}

/* The allocator keeps freed memory of up to this size for reuse, and gives larger back to the
 * system. It is 0, and the allocator is left alone, unless the program has called tune_allocator().
 */
static int reused_size;

#define FIRST_REUSED_SIZE (8 << 20)
/* Once a text of the default block size is decoded, the size rises to take it in: clearing fresh
 * pages for each text would be a quarter of the time of unpacking a log. */
#define REUSED_TEXT_SIZE (20 << 20)

static void reuse_allocations_up_to(int size)
{
    reused_size = size;
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, size);
    /* This would otherwise stay at 128 KiB, and give back at once what was meant to be kept. */
    mallopt(M_TRIM_THRESHOLD, size == FIRST_REUSED_SIZE ? 2 * size : 3 * size);
#endif
}

static PyObject *new_bytes(size_t size, uint8_t **data)
{
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (bytes)
        pages_advise(*data = (uint8_t *)PyBytes_AsString(bytes), size);
    return bytes;
}

static PyObject *py_crc32c(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_buffer data;
    unsigned int crc = 0;
    if (!PyArg_ParseTuple(arguments, "y*|I", &data, &crc))
        return NULL;
    PyThreadState *thread = data.len >= MIN_SIZE_WITHOUT_GIL ? PyEval_SaveThread() : NULL;
    crc = crc32c(crc, data.buf, (size_t)data.len);
    if (thread)
        PyEval_RestoreThread(thread);
    PyBuffer_Release(&data);
    return PyLong_FromUnsignedLong(crc);
}

static PyObject *py_survey(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_buffer text;
    Survey survey;
    if (!PyArg_ParseTuple(arguments, "y*", &text))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    survey = survey_text(text.buf, (size_t)text.len);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&text);
    return Py_BuildValue("IInn", survey.crc, survey.flags, (Py_ssize_t)survey.newlines,
                         (Py_ssize_t)survey.first_nul);
}

static void apply_mask(const uint8_t *from, uint8_t *to, size_t size, uint32_t key)
{
    size_t i = 0;
    for (; i + 4 <= size; i += 4)
        store_le32(to + i, load_le32(from + i) ^ key);
    for (; i < size; i++, key >>= 8)
        to[i] = from[i] ^ (uint8_t)key;
}

static PyObject *py_mask(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_buffer data;
    unsigned int key;
    uint8_t *masked;
    if (!PyArg_ParseTuple(arguments, "y*I", &data, &key))
        return NULL;
    PyObject *result = new_bytes((size_t)data.len, &masked);
    if (result) {
        Py_BEGIN_ALLOW_THREADS
        apply_mask(data.buf, masked, (size_t)data.len, key);
        Py_END_ALLOW_THREADS
    }
    PyBuffer_Release(&data);
    return result;
}

static PyObject *join_parts(const BitWriter *parts)
{
    size_t size = 0;
    uint8_t *at;
    for (int part = 0; part < BODY_PARTS; part++)
        size += parts[part].size;
    PyObject *body = new_bytes(size, &at);
    for (int part = 0; body && part < BODY_PARTS; at += parts[part++].size) {
        if (parts[part].size)
            memcpy(at, parts[part].bytes, parts[part].size);
    }
    return body;
}

static PyObject *py_suits_line_order(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_buffer text;
    int favours_search = 0;
    if (!PyArg_ParseTuple(arguments, "y*|p", &text, &favours_search))
        return NULL;
    Order order;
    Status status;
    Py_BEGIN_ALLOW_THREADS
    status = choose_order(text.buf, (size_t)text.len, favours_search, &order);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&text);
    return status == OK ? PyBool_FromLong(order == LINE_ORDER) : PyErr_NoMemory();
}

static PyObject *py_sort(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_buffer text;
    WorkspaceObject *object;
    unsigned int crc;
    int coder = TEXT_HUFFMAN, threads = 1;
    if (!PyArg_ParseTuple(arguments, "y*IO!|ii", &text, &crc, workspace_type, &object, &coder,
                          &threads))
        return NULL;
    PyObject *result = NULL;
    if (check_body(0, text.len, coder) && claim(object)) {
        Status status;
        Py_BEGIN_ALLOW_THREADS
        crew_clock_in(threads);
        status = sort_block(text.buf, (uint32_t)text.len, crc, order_of(coder), &object->workspace);
        crew_clock_out();
        Py_END_ALLOW_THREADS
        result = status == NO_MEMORY ? PyErr_NoMemory() : PyBool_FromLong(status == OK);
        object->in_use = false;
    }
    PyBuffer_Release(&text);
    return result;
}

static PyObject *py_encode(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_buffer text;
    WorkspaceObject *object;
    unsigned int crc, bucket_runs = 0, interval = 0;
    int indexed, coder = TEXT_HUFFMAN, threads = 1;
    if (!PyArg_ParseTuple(arguments, "y*IpO!|IIii", &text, &crc, &indexed, workspace_type, &object,
                          &bucket_runs, &interval, &coder, &threads))
        return NULL;
    PyObject *body = NULL;
    if (check_body(0, text.len, coder) && claim(object)) {
        EncodeOptions options = {coder, indexed, bucket_runs, smaller(interval, MAX_TEXT_SIZE)};
        Status status;
        Py_BEGIN_ALLOW_THREADS
        crew_clock_in(threads);
        status = encode_block(text.buf, (uint32_t)text.len, crc, options, &object->workspace);
        crew_clock_out();
        Py_END_ALLOW_THREADS
        body = status == OK               ? join_parts(object->workspace.parts)
               : status == INCOMPRESSIBLE ? Py_NewRef(Py_None)
                                          : raise_status(status);
        workspace_drop_body(&object->workspace);
        object->in_use = false;
    }
    PyBuffer_Release(&text);
    return body;
}

static Status read_memory(void *body, uint32_t offset, uint32_t size, uint8_t *into)
{
    memcpy(into, (const uint8_t *)body + offset, size);
    return OK;
}

static PyObject *py_decode(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Py_buffer body;
    Py_ssize_t size;
    WorkspaceObject *object;
    unsigned int crc;
    int audit = 0, threads = 1, coder = TEXT_HUFFMAN;
    if (!PyArg_ParseTuple(arguments, "y*nIO!|pii", &body, &size, &crc, workspace_type, &object,
                          &audit, &threads, &coder))
        return NULL;
    PyObject *text = NULL;
    if (check_body(body.len, size, coder) && claim(object)) {
        BodySource source = {.read = read_memory,
                             .context = body.buf,
                             .body_size = (uint32_t)body.len,
                             .text_size = (uint32_t)size,
                             .text_crc = crc,
                             .coder = coder};
        uint8_t *data;
        Status status = NO_MEMORY;
        if (reused_size && reused_size <= size && size < REUSED_TEXT_SIZE)
            reuse_allocations_up_to(REUSED_TEXT_SIZE);
        if ((text = new_bytes((size_t)size, &data))) {
            Py_BEGIN_ALLOW_THREADS
            status = decode_block(&source, &object->workspace, audit, threads, data);
            Py_END_ALLOW_THREADS
        }
        if (status != OK) {
            Py_CLEAR(text);
            raise_status(status);
        }
        free(source.buffer);
        object->in_use = false;
    }
    PyBuffer_Release(&body);
    return text;
}

static PyObject *py_tune_allocator(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(none))
{
    if (!reused_size)
        reuse_allocations_up_to(FIRST_REUSED_SIZE);
    Py_RETURN_NONE;
}

static PyMethodDef functions[] = {
    {"tune_allocator", py_tune_allocator, METH_NOARGS, NULL},
    {"crc32c", py_crc32c, METH_VARARGS, NULL},
    {"survey", py_survey, METH_VARARGS, NULL},
    {"mask", py_mask, METH_VARARGS, NULL},
    {"encode", py_encode, METH_VARARGS, NULL},
    {"decode", py_decode, METH_VARARGS, NULL},
    {"suits_line_order", py_suits_line_order, METH_VARARGS, NULL},
    {"sort", py_sort, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyMethodDef workspace_methods[] = {
    {"forcing_words", workspace_forcing_words, METH_VARARGS | METH_CLASS, NULL},
    {"went_by_words", workspace_went_by_words, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot workspace_slots[] = {
    {Py_tp_dealloc, workspace_dealloc},
    {Py_tp_methods, workspace_methods},
    {0, NULL},
};

static PyType_Spec workspace_spec = {
    "bwzip.kernels._codec.Workspace",
    sizeof(WorkspaceObject),
    0,
    Py_TPFLAGS_DEFAULT,
    workspace_slots,
};

static PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "bwzip.kernels._codec",
    .m_size = -1,
    .m_methods = functions,
};

PyMODINIT_FUNC PyInit__codec(void)
{
    PyObject *module = PyModule_Create(&definition), *index_type = NULL;
    if (!module || !(workspace_type = PyType_FromSpec(&workspace_spec)) ||
        !(index_type = PyType_FromSpec(&block_index_spec)) ||
        PyModule_AddObjectRef(module, "Workspace", workspace_type) ||
        PyModule_AddObjectRef(module, "BlockIndex", index_type))
        Py_CLEAR(module);
    Py_XDECREF(index_type);
    return module;
}
