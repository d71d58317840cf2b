/* The Python face of the renderers. They run without the GIL, and take it for each callback. */
#include "bind.h"

#include <stdlib.h>

#include "render.h"

typedef struct {
    Page page;
    Pen pen;
    PyObject *write, *on_nul;
    PyObject *batches, *batch; /* owned: an iterator, and the matches that the pen is reading */
    PyThreadState *thread;
} Job;

/* Ends a callback. Passes `succeeded` on, unless a signal's handler raises. */
static bool leave_python(Job *job, bool succeeded)
{
    succeeded = succeeded && PyErr_CheckSignals() == 0;
    if (job->thread)
        job->thread = PyEval_SaveThread();
    return succeeded;
}

static bool drop_result(PyObject *result)
{
    Py_XDECREF(result);
    return result != NULL;
}

static bool call_write(void *owner, const char *bytes, size_t size)
{
    Job *job = owner;
    take_gil(job->thread);
    PyObject *result = PyObject_CallFunction(job->write, "y#", bytes, (Py_ssize_t)size);
    return leave_python(job, drop_result(result));
}

static bool call_on_nul(void *owner)
{
    Job *job = owner;
    take_gil(job->thread);
    return leave_python(job, drop_result(PyObject_CallNoArgs(job->on_nul)));
}

static bool call_next_matches(void *owner, Spans *matches)
{
    Job *job = owner;
    take_gil(job->thread);
    Spans spans = {0};
    do {
        Py_CLEAR(job->batch);
        job->batch = PyIter_Next(job->batches);
    } while (job->batch && convert_spans(job->batch, &spans) && !spans.count);
    *matches = PyErr_Occurred() ? (Spans){0} : spans;
    return leave_python(job, !PyErr_Occurred());
}

static int convert_string(PyObject *object, void *address)
{
    String *string = address;
    return (string->bytes = unpack_array(object, 1, 1, &string->size)) != NULL;
}

static int convert_affixes(PyObject *object, void *address)
{
    Affixes *all = address;
    String *strings[] = {&all->head,       &all->number_on, &all->number_off, &all->offset_on,
                         &all->offset_off, &all->plain_on,  &all->match_on,   &all->off};
    for (size_t i = 0; i < sizeof strings / sizeof *strings; i++) {
        PyObject *item = PyTuple_GetItem(object, (Py_ssize_t)i);
        if (!item || !convert_string(item, strings[i]))
            return 0;
    }
    return 1;
}

static bool open_pen(Job *job)
{
    job->page.write = call_write;
    job->page.next_matches = call_next_matches;
    job->page.owner = job;
    job->pen = (Pen){.page = &job->page, .buffer = malloc(PAGE_BUFFER_SIZE)};
    return job->pen.buffer || PyErr_NoMemory();
}

/* Reads a page. If that succeeds, the GIL may be released until `finish_job`. */
static bool start_job(Job *job, PyObject *parts)
{
    Page *page = &job->page;
    PyObject *matches;
    if (!PyArg_ParseTuple(parts, "O&O&O&OO&b", convert_text, &page->text, convert_spans,
                          &page->shown, convert_spans, &page->selected, &matches, convert_places,
                          &page->places, &page->text.eol) ||
        !check_within(page->shown, page->text) || !check_places(page->places, page->text) ||
        !(job->batches = PyObject_GetIter(matches)) || !open_pen(job))
        return false;
    job->thread = release_gil(page->text);
    return true;
}

static PyObject *finish_job(Job *job)
{
    take_gil(job->thread);
    free(job->pen.buffer);
    Py_XDECREF(job->batch);
    Py_XDECREF(job->batches);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

static PyObject *render(PyObject *Py_UNUSED(module), PyObject *args)
{
    Job job = {0};
    GrepFormat format;
    PyObject *page;
    int numbers, offsets, only_matches;
    if (!PyArg_ParseTuple(args, "OO!O&O&O&pppO", &job.write, &PyTuple_Type, &page, convert_affixes,
                          &format.context, convert_affixes, &format.selected, convert_string,
                          &format.separator, &numbers, &offsets, &only_matches, &job.on_nul))
        return NULL;
    format.numbers = numbers;
    format.offsets = offsets;
    format.only_matches = only_matches;
    format.on_nul = job.on_nul == Py_None ? NULL : call_on_nul;
    if (start_job(&job, page))
        render_grep(&job.pen, &format);
    return finish_job(&job);
}

static PyObject *render_objects(PyObject *Py_UNUSED(module), PyObject *args)
{
    Job job = {0};
    JsonFormat format;
    PyObject *page;
    if (!PyArg_ParseTuple(args, "OO!O&O&", &job.write, &PyTuple_Type, &page, convert_string,
                          &format.context_head, convert_string, &format.selected_head))
        return NULL;
    if (start_job(&job, page))
        render_json(&job.pen, &format);
    return finish_job(&job);
}

static PyObject *json_field(PyObject *Py_UNUSED(module), PyObject *args)
{
    String key;
    Text text = {0};
    if (!PyArg_ParseTuple(args, "O&O&", convert_string, &key, convert_text, &text))
        return NULL;
    PyObject *field = PyByteArray_FromStringAndSize("", 0);
    Job job = {.write = field ? PyObject_GetAttrString(field, "extend") : NULL};
    if (job.write && open_pen(&job)) {
        put_json_field(&job.pen, key, text);
        flush_pen(&job.pen);
    }
    PyObject *result = drop_result(finish_job(&job)) ? PyBytes_FromObject(field) : NULL;
    Py_XDECREF(job.write);
    Py_XDECREF(field);
    return result;
}

PyMethodDef render_functions[] = {
    {"render", render, METH_VARARGS, NULL},
    {"render_json", render_objects, METH_VARARGS, NULL},
    {"json_field", json_field, METH_VARARGS, NULL},
    {0},
};
