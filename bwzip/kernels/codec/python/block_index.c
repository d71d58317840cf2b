#include "block_index.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "codec/search/find.h"

/* The ranges of rows that a needle may split into: unless the caller says otherwise, and at most.
 */
#define USUAL_BRANCHES 64
#define MAX_BRANCHES (1 << 20)

/* ---- Sources ---- */

static Status read_descriptor(void *context, uint32_t offset, uint32_t size, uint8_t *into)
{
    BlockIndex *self = context;
    for (uint32_t done = 0; done < size;) {
        ssize_t got = pread(self->descriptor, into + done, size - done,
                            (off_t)(self->offset + offset + done));
        if (got == 0)
            return CUT_SHORT;
        if (got < 0 && errno != EINTR) {
            self->read_errno = errno;
            return READ_FAILED;
        }
        done += got < 0 ? 0 : (uint32_t)got;
    }
    return OK;
}

static Status read_buffer(void *context, uint32_t offset, uint32_t size, uint8_t *into)
{
    BlockIndex *self = context;
    if (self->offset + offset + size > self->buffer.len)
        return CUT_SHORT;
    memcpy(into, (const uint8_t *)self->buffer.buf + self->offset + offset, size);
    return OK;
}

static Status read_function(void *context, uint32_t offset, uint32_t size, uint8_t *into)
{
    BlockIndex *self = context;
    Status status = READ_FAILED;
    Py_buffer view;
    PyEval_RestoreThread(self->thread);
    PyObject *data = PyObject_CallFunction(self->function, "LI", self->offset + offset, size);
    if (data && PyObject_GetBuffer(data, &view, PyBUF_SIMPLE) == 0) {
        status = view.len >= size ? OK : CUT_SHORT;
        if (status == OK)
            memcpy(into, view.buf, size);
        PyBuffer_Release(&view);
    }
    Py_XDECREF(data);
    PyEval_SaveThread();
    return status;
}

static bool set_source(BlockIndex *self, PyObject *source)
{
    if (PyLong_Check(source)) {
        self->source.read = read_descriptor;
        return PyArg_Parse(source, "i", &self->descriptor);
    }
    if (PyCallable_Check(source)) {
        self->source.read = read_function;
        self->function = Py_NewRef(source);
        return true;
    }
    self->source.read = read_buffer;
    return PyObject_GetBuffer(source, &self->buffer, PyBUF_SIMPLE) == 0;
}

/* ---- Life cycle ---- */

static PyObject *index_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords))
{
    PyObject *source;
    long long offset;
    Py_ssize_t body_size, text_size;
    unsigned int crc;
    int coder = TEXT_HUFFMAN;
    if (!PyArg_ParseTuple(arguments, "OLnnI|i", &source, &offset, &body_size, &text_size, &crc,
                          &coder) ||
        !check_body(body_size, text_size, coder))
        return NULL;
    if (offset < 0 || offset > LLONG_MAX / 2)
        return PyErr_Format(PyExc_ValueError, "the offset is out of range");
    BlockIndex *self = (BlockIndex *)PyType_GenericAlloc(type, 0);
    if (!self)
        return NULL;
    pthread_mutex_init(&self->turn, NULL);
    self->offset = offset;
    self->source = (BodySource){.context = self,
                                .body_size = (uint32_t)body_size,
                                .text_size = (uint32_t)text_size,
                                .text_crc = crc,
                                .coder = coder};
    if (!set_source(self, source))
        Py_CLEAR(self);
    return (PyObject *)self;
}

static int index_traverse(BlockIndex *self, visitproc visit, void *arg)
{
    Py_VISIT(Py_TYPE((PyObject *)self));
    Py_VISIT(self->function);
    return 0;
}

static void index_dealloc(BlockIndex *self)
{
    PyObject_GC_UnTrack(self);
    if (self->index)
        index_close(self->index);
    free(self->source.buffer);
    pthread_mutex_destroy(&self->turn);
    Py_XDECREF(self->function);
    PyBuffer_Release(&self->buffer);
    free_instance((PyObject *)self);
}

Status enter(BlockIndex *self)
{
    PyThreadState *thread = PyEval_SaveThread();
    pthread_mutex_lock(&self->turn);
    self->thread = thread;
    self->read_errno = 0;
    return self->index ? OK : index_open(&self->source, &self->index);
}

bool leave(BlockIndex *self, Status status)
{
    PyThreadState *thread = self->thread;
    int read_errno = self->read_errno;
    pthread_mutex_unlock(&self->turn);
    PyEval_RestoreThread(thread);
    if ((errno = read_errno))
        PyErr_SetFromErrno(PyExc_OSError);
    if (status != OK)
        raise_status(status);
    return status == OK;
}

/* ---- Arguments and results ---- */

void set_item(PyObject **list, Py_ssize_t at, PyObject *item)
{
    if (!item || PyList_SetItem(*list, at, item))
        Py_CLEAR(*list);
}

/* The needle as a new list with a tuple of bytes for each place, which no other thread can change.
 * `count` is the number of alternatives in all. */
static PyObject *freeze_needle(PyObject *needle, size_t *count)
{
    PyObject *places =
        PyBytes_Check(needle) ? Py_BuildValue("[(O)]", needle) : PySequence_List(needle);
    *count = 0;
    for (Py_ssize_t place = 0; places && place < PyList_Size(places); place++) {
        PyObject *strings = PySequence_Tuple(PyList_GetItem(places, place));
        *count += strings ? (size_t)PyTuple_Size(strings) : 0;
        set_item(&places, place, strings);
    }
    return places;
}

static bool list_alternatives(PyObject *places, Alternative *alternative)
{
    bool empty = PyList_Size(places) == 0;
    for (Py_ssize_t place = 0; place < PyList_Size(places); place++) {
        PyObject *strings = PyList_GetItem(places, place);
        empty |= PyTuple_Size(strings) == 0;
        for (Py_ssize_t i = 0; i < PyTuple_Size(strings); i++) {
            char *bytes;
            Py_ssize_t size;
            if (PyBytes_AsStringAndSize(PyTuple_GetItem(strings, i), &bytes, &size))
                return false;
            empty |= size == 0;
            *alternative++ = (Alternative){(const uint8_t *)bytes, (size_t)size, (size_t)place};
        }
    }
    if (empty)
        PyErr_SetString(PyExc_ValueError, "no part of a needle may be empty");
    return !empty;
}

/* ---- Methods ---- */

static PyObject *search(BlockIndex *self, const Alternative *alternatives, size_t count,
                        uint32_t max_branches)
{
    Rows *found = malloc(2 * (size_t)max_branches * sizeof *found);
    uint32_t found_count = 0;
    Status status = enter(self);
    if (status == OK)
        status =
            found ? find_needle(self->index, alternatives, count, max_branches, found, &found_count)
                  : NO_MEMORY;
    PyObject *result = leave(self, status) ? PyList_New(found_count) : NULL;
    for (uint32_t i = 0; result && i < found_count; i++)
        set_item(&result, i, Py_BuildValue("II", found[i].first, found[i].stop));
    free(found);
    return result;
}

static PyObject *index_find(BlockIndex *self, PyObject *arguments)
{
    PyObject *needle, *places, *result = NULL;
    int max_branches = USUAL_BRANCHES;
    size_t count;
    if (!PyArg_ParseTuple(arguments, "O|i", &needle, &max_branches) ||
        !(places = freeze_needle(needle, &count)))
        return NULL;
    Alternative *alternatives = malloc((count + 1) * sizeof *alternatives);
    if (!alternatives)
        PyErr_NoMemory();
    else if (list_alternatives(places, alternatives))
        result = search(self, alternatives, count,
                        max_branches < 1 ? 1 : smaller((uint32_t)max_branches, MAX_BRANCHES));
    free(alternatives);
    Py_DECREF(places);
    return result;
}

static PyObject *index_shape(BlockIndex *self, PyObject *Py_UNUSED(none))
{
    if (!self->index && !leave(self, enter(self)))
        return NULL;
    const Head *head = &self->index->head;
    return Py_BuildValue("{sIsIsIsIsIsIsIsI}", "runs", head->run_count, "buckets",
                         head->bucket_count, "bucket_runs", head->bucket_runs, "sample_interval",
                         head->sample_interval, "head_bytes", head->snapshots_at, "snapshot_bytes",
                         head->samples_at - head->snapshots_at, "sample_bytes",
                         head->buckets_at - head->samples_at, "bucket_bytes",
                         self->source.body_size - head->buckets_at);
}

static PyObject *index_mtf_state_bytes(BlockIndex *self, PyObject *Py_UNUSED(none))
{
    uint64_t bits = 0;
    Status status = enter(self);
    if (status == OK)
        status = index_state_bits(self->index, &bits);
    return leave(self, status) ? PyLong_FromUnsignedLongLong(bits / 8) : NULL;
}

static PyObject *index_bytes_read(BlockIndex *self, void *Py_UNUSED(closure))
{
    return PyLong_FromUnsignedLongLong(self->source.bytes_read);
}

static PyMethodDef methods[] = {
    {"find", (PyCFunction)index_find, METH_VARARGS, NULL},
    {"find_wrapped", (PyCFunction)index_find_wrapped, METH_VARARGS, NULL},
    {"count_at_edges", (PyCFunction)index_count_at_edges, METH_VARARGS, NULL},
    {"landmark", (PyCFunction)index_landmark, METH_VARARGS, NULL},
    {"locate", (PyCFunction)index_locate, METH_VARARGS, NULL},
    {"lines", (PyCFunction)index_lines, METH_VARARGS, NULL},
    {"count_lines", (PyCFunction)index_count_lines, METH_VARARGS, NULL},
    {"continuations", (PyCFunction)index_continuations, METH_VARARGS, NULL},
    {"branches", (PyCFunction)index_branches, METH_VARARGS, NULL},
    {"json_values", (PyCFunction)index_json_values, METH_VARARGS, NULL},
    {"extract", (PyCFunction)index_extract, METH_VARARGS, NULL},
    {"line_start", (PyCFunction)index_line_start, METH_VARARGS, NULL},
    {"shape", (PyCFunction)index_shape, METH_NOARGS, NULL},
    {"mtf_state_bytes", (PyCFunction)index_mtf_state_bytes, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyGetSetDef properties[] = {
    {"bytes_read", (getter)index_bytes_read, NULL, NULL, NULL},
    {NULL, NULL, NULL, NULL, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, index_new},   {Py_tp_dealloc, index_dealloc}, {Py_tp_traverse, index_traverse},
    {Py_tp_methods, methods}, {Py_tp_getset, properties},     {0, NULL},
};

PyType_Spec block_index_spec = {
    "bwzip.kernels._codec.BlockIndex",
    sizeof(BlockIndex),
    0,
    Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC,
    slots,
};
