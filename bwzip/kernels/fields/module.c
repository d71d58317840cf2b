/* The Python face of the field kernels: ../_fields.pyi. Every argument is checked here. Texts are
 * bytes within tuples, which nothing can change while a pass runs without the GIL. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdlib.h>

#include "passes.h"

typedef struct {
    PyObject_HEAD
    PyObject *arguments; /* owns the bytes that `wanted` points into */
    Wanted wanted;
} Reader;

static PyObject *unreadable_line;

/* ---- Arguments and results ---- */

static int convert_slice(PyObject *object, void *address)
{
    char *bytes;
    Py_ssize_t size;
    if (PyBytes_AsStringAndSize(object, &bytes, &size) < 0)
        return 0;
    *(Slice *)address = (Slice){(const uint8_t *)bytes, (const uint8_t *)bytes + size};
    return 1;
}

static bool require(bool condition, const char *message)
{
    if (!condition)
        PyErr_SetString(PyExc_ValueError, message);
    return condition;
}

static bool take_spans(Slice packed, Slice text, Spans *spans)
{
    size_t size = slice_size(packed);
    bool sound = size % sizeof(Span) == 0 && (uintptr_t)packed.start % _Alignof(Span) == 0;
    *spans = (Spans){sound ? (const void *)packed.start : NULL, size / sizeof(Span)};
    for (size_t i = 0; sound && i < spans->count; i++) {
        Span span = spans->at[i];
        sound = span.start >= (i ? spans->at[i - 1].stop : 0) && span.start <= span.stop &&
                span.stop <= (int64_t)slice_size(text);
    }
    return require(sound, "spans must be ascending pairs of offsets within the text");
}

static bool check_field(const Reader *self, int field)
{
    return require(field >= 0 && field < self->wanted.count, "there is no such field");
}

static PyObject *bytes_of(Slice slice)
{
    return PyBytes_FromStringAndSize((const char *)slice.start, (Py_ssize_t)slice_size(slice));
}

/* The output of a pass, or its trouble as an exception. */
static PyObject *finish(Pass *pass)
{
    PyObject *result = NULL, *details;
    if (pass->output.failed || pass->finder.scratch.failed) {
        PyErr_NoMemory();
    } else if (!pass->finder.trouble) {
        result = PyBytes_FromStringAndSize((char *)pass->output.bytes, pass->output.size);
    } else if ((details = Py_BuildValue("iN", (int)pass->finder.trouble, bytes_of(pass->line)))) {
        PyErr_SetObject(unreadable_line, details);
        Py_DECREF(details);
    }
    free(pass->output.bytes);
    free(pass->finder.scratch.bytes);
    return result;
}

/* ---- Making a reader ---- */

static bool take_names(Wanted *wanted, PyObject *names)
{
    if (!require(PyTuple_Size(names) <= MAX_FIELDS, "there are too many fields"))
        return false;
    wanted->count = (int)PyTuple_Size(names);
    for (int field = 0; field < wanted->count; field++) {
        Slice *name = &wanted->names[field];
        if (!convert_slice(PyTuple_GetItem(names, field), name))
            return false;
        wanted->names_by_size[slice_size(*name) % 64] |= 1ull << field;
        wanted->has_dotted_name |= memchr(name->start, '.', slice_size(*name)) != NULL;
    }
    return true;
}

static bool take_table(Wanted *wanted, PyObject *description)
{
    Table *table = &wanted->table;
    PyObject *columns, *headings;
    int is_zeek, trims;
    if (!require(PyTuple_Check(description), "a table is a tuple") ||
        !PyArg_ParseTuple(description, "bppO!O!", &table->delimiter, &is_zeek, &trims,
                          &PyTuple_Type, &columns, &PyTuple_Type, &headings) ||
        !require(table->delimiter && PyTuple_Size(columns) == wanted->count,
                 "a table needs a delimiter, and a column for each name"))
        return false;
    table->is_zeek = is_zeek;
    table->trims = trims;
    table->last_column = -1;
    for (int field = 0; field < wanted->count; field++) {
        if (!PyArg_Parse(PyTuple_GetItem(columns, field), "i", &table->columns[field]))
            return false;
        if (table->columns[field] > table->last_column)
            table->last_column = table->columns[field];
    }
    table->heading_count = (size_t)PyTuple_Size(headings);
    Slice *slices = calloc(table->heading_count + 1, sizeof *slices);
    if (!(table->headings = slices))
        return PyErr_NoMemory();
    for (size_t i = 0; i < table->heading_count; i++) {
        if (!convert_slice(PyTuple_GetItem(headings, (Py_ssize_t)i), &slices[i]))
            return false;
    }
    return true;
}

static PyObject *reader_new(PyTypeObject *type, PyObject *arguments, PyObject *Py_UNUSED(keywords))
{
    PyObject *names, *table;
    uint8_t eol;
    if (!PyArg_ParseTuple(arguments, "O!Ob", &PyTuple_Type, &names, &table, &eol))
        return NULL;
    Reader *self = (Reader *)PyType_GenericAlloc(type, 0);
    if (!self)
        return NULL;
    self->arguments = Py_NewRef(arguments);
    self->wanted.eol = eol;
    if (!take_names(&self->wanted, names) ||
        (table != Py_None && !take_table(&self->wanted, table)))
        Py_CLEAR(self);
    return (PyObject *)self;
}

static void reader_dealloc(Reader *self)
{
    PyTypeObject *type = Py_TYPE((PyObject *)self);
    free((void *)self->wanted.table.headings);
    Py_XDECREF(self->arguments);
    PyObject_Free(self);
    Py_DECREF(type);
}

/* ---- Methods ---- */

static bool take_test(const Reader *self, PyObject *item, Test *test)
{
    int is_numeric, ignores_case;
    if (!require(PyTuple_Check(item), "a test is a tuple") ||
        !PyArg_ParseTuple(item, "iiO&pp", &test->field, &test->outcomes, convert_slice,
                          &test->value, &is_numeric, &ignores_case))
        return false;
    test->is_numeric = is_numeric;
    test->ignores_case = ignores_case;
    return check_field(self, test->field) &&
           require(!is_numeric || read_number(test->value, '.', &test->number), "it is no number");
}

static PyObject *reader_select(Reader *self, PyObject *arguments)
{
    Pass pass = {.finder.wanted = &self->wanted};
    PyObject *items;
    if (!PyArg_ParseTuple(arguments, "O&O!", convert_slice, &pass.text, &PyTuple_Type, &items))
        return NULL;
    size_t count = (size_t)PyTuple_Size(items);
    Test *tests = calloc(count + 1, sizeof *tests);
    if (!tests)
        return PyErr_NoMemory();
    bool sound = true;
    for (size_t i = 0; sound && i < count; i++)
        sound = take_test(self, PyTuple_GetItem(items, (Py_ssize_t)i), &tests[i]);
    if (sound) {
        Py_BEGIN_ALLOW_THREADS
        select_lines(&pass, tests, count);
        Py_END_ALLOW_THREADS
    }
    free(tests);
    return sound ? finish(&pass) : NULL;
}

static PyObject *reader_barred(Reader *self, PyObject *text)
{
    Pass pass = {.finder.wanted = &self->wanted};
    if (!convert_slice(text, &pass.text))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    list_barred_lines(&pass);
    Py_END_ALLOW_THREADS
    return finish(&pass);
}

static PyObject *reader_present(Reader *self, PyObject *arguments)
{
    Pass pass = {.finder.wanted = &self->wanted};
    unsigned long long sought, present;
    if (!PyArg_ParseTuple(arguments, "O&K", convert_slice, &pass.text, &sought))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    present = fields_present(&pass, sought);
    Py_END_ALLOW_THREADS
    free(pass.finder.scratch.bytes);
    return pass.finder.scratch.failed ? PyErr_NoMemory() : PyLong_FromUnsignedLongLong(present);
}

static PyObject *reader_keys(Reader *self, PyObject *text)
{
    Pass pass = {.finder = {.wanted = &self->wanted, .keys = &pass.output}};
    if (!convert_slice(text, &pass.text))
        return NULL;
    fields_present(&pass, 0);
    return finish(&pass);
}

static PyObject *values(Reader *self, Slice text, Slice packed, int field)
{
    Pass pass = {.finder.wanted = &self->wanted, .text = text};
    Spans selected;
    if (!take_spans(packed, text, &selected))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    write_values(&pass, selected, field);
    Py_END_ALLOW_THREADS
    return finish(&pass);
}

static PyObject *reader_rows(Reader *self, PyObject *arguments)
{
    Slice text, selected;
    if (!PyArg_ParseTuple(arguments, "O&O&", convert_slice, &text, convert_slice, &selected))
        return NULL;
    return values(self, text, selected, WHOLE_ROW);
}

static PyObject *reader_column(Reader *self, PyObject *arguments)
{
    Slice text, selected;
    int field;
    if (!PyArg_ParseTuple(arguments, "O&O&i", convert_slice, &text, convert_slice, &selected,
                          &field) ||
        !check_field(self, field))
        return NULL;
    return values(self, text, selected, field);
}

static PyObject *reader_pick(Reader *self, PyObject *arguments)
{
    Pass pass = {.finder.wanted = &self->wanted};
    Slice packed_lines, column, packed_values;
    Spans selected, picked;
    if (!PyArg_ParseTuple(arguments, "O&O&O&O&", convert_slice, &pass.text, convert_slice,
                          &packed_lines, convert_slice, &column, convert_slice, &packed_values) ||
        !take_spans(packed_lines, pass.text, &selected) ||
        !take_spans(packed_values, column, &picked))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    pick_lines(&pass, selected, column, picked);
    Py_END_ALLOW_THREADS
    return finish(&pass);
}

/* ---- Functions ---- */

static PyObject *cells(PyObject *Py_UNUSED(module), PyObject *arguments)
{
    Slice line;
    Table table = {0};
    int trims;
    if (!PyArg_ParseTuple(arguments, "O&bp", convert_slice, &line, &table.delimiter, &trims))
        return NULL;
    table.trims = trims;
    Buffer scratch = {0};
    PyObject *list = PyList_New(0);
    Value cell;
    for (const uint8_t *at = line.start; list && (at = read_cell(&table, at, line.stop, &cell));
         at++) {
        PyObject *text = bytes_of(text_of(cell, &scratch));
        if (!text || PyList_Append(list, text) < 0)
            Py_CLEAR(list);
        Py_XDECREF(text);
        if (at == line.stop)
            break;
    }
    free(scratch.bytes);
    if (!scratch.failed)
        return list;
    Py_XDECREF(list);
    return PyErr_NoMemory();
}

static PyObject *is_number(PyObject *Py_UNUSED(module), PyObject *object)
{
    Slice text;
    Number number;
    return convert_slice(object, &text) ? PyBool_FromLong(read_number(text, '.', &number)) : NULL;
}

static PyMethodDef methods[] = {
    {"select", (PyCFunction)reader_select, METH_VARARGS, NULL},
    {"barred", (PyCFunction)reader_barred, METH_O, NULL},
    {"present", (PyCFunction)reader_present, METH_VARARGS, NULL},
    {"keys", (PyCFunction)reader_keys, METH_O, NULL},
    {"rows", (PyCFunction)reader_rows, METH_VARARGS, NULL},
    {"column", (PyCFunction)reader_column, METH_VARARGS, NULL},
    {"pick", (PyCFunction)reader_pick, METH_VARARGS, NULL},
    {0},
};

static PyType_Slot slots[] = {
    {Py_tp_new, reader_new},
    {Py_tp_dealloc, reader_dealloc},
    {Py_tp_methods, methods},
    {0, NULL},
};

static PyType_Spec reader_spec = {
    "bwzip.kernels._fields.Reader", sizeof(Reader), 0, Py_TPFLAGS_DEFAULT, slots,
};

static PyMethodDef functions[] = {
    {"cells", cells, METH_VARARGS, NULL},
    {"is_number", is_number, METH_O, NULL},
    {0},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "bwzip.kernels._fields",
    .m_size = -1,
    .m_methods = functions,
};

static bool add_contents(PyObject *module)
{
    PyObject *reader = PyType_FromSpec(&reader_spec);
    unreadable_line = PyErr_NewException("bwzip.kernels._fields.UnreadableLineError", NULL, NULL);
    bool failed =
        PyModule_AddObjectRef(module, "Reader", reader) ||
        PyModule_AddObjectRef(module, "UnreadableLineError", unreadable_line) ||
        PyModule_AddIntMacro(module, MAX_FIELDS) || PyModule_AddIntMacro(module, MAX_NESTING) ||
        PyModule_AddIntMacro(module, LESS) || PyModule_AddIntMacro(module, EQUAL) ||
        PyModule_AddIntMacro(module, GREATER) || PyModule_AddIntMacro(module, NO_NUMBER) ||
        PyModule_AddIntMacro(module, TOO_DEEP) || PyModule_AddIntMacro(module, OPEN_QUOTE) ||
        PyModule_AddIntMacro(module, COMMA_IN_NUMBER) ||
        PyModule_AddIntMacro(module, OTHER_COLUMNS);
    Py_XDECREF(reader);
    return !failed;
}

PyMODINIT_FUNC PyInit__fields(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module && !add_contents(module))
        Py_CLEAR(module);
    return module;
}
