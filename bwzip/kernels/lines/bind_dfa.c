/* The Python face of dfa.h and charmap.h. */
#include "bind.h"

#include <stdlib.h>

#include "dfa.h"

enum { MAX_CLASSES = 1024, MAX_INSTRUCTIONS = 1 << 20 };

static bool read_charmap(CharMap *map, PyObject *packed, uint32_t limit)
{
    size_t count;
    const CharEntry *entries = unpack_array(packed, sizeof *entries, _Alignof(CharEntry), &count);
    return entries && require(charmap_fill(map, entries, count, limit), "the map is not valid");
}

static bool is_sound(const Program *program, size_t sets)
{
    bool sound = true;
    for (uint32_t i = 0; i < program->class_count; i++)
        sound &= program->kinds[i] < KINDS;
    for (uint32_t i = 0; i < program->size; i++) {
        Instruction one = program->instructions[i];
        sound &= one.operation < OPERATIONS && one.next < program->size &&
                 (one.operation != TAKE || one.argument < sets) &&
                 (one.operation != FORK || one.argument < program->size);
    }
    return sound;
}

static bool read_program(Program *program, PyObject *parts)
{
    PyObject *code, *classes;
    Text members, kinds;
    int utf8, longest;
    size_t size;
    if (!PyArg_ParseTuple(parts, "OO&O&Opp", &code, convert_text, &members, convert_text, &kinds,
                          &classes, &utf8, &longest) ||
        !(program->instructions =
              unpack_array(code, sizeof(Instruction), _Alignof(Instruction), &size)) ||
        !require(size && size <= MAX_INSTRUCTIONS && kinds.size && kinds.size <= MAX_CLASSES,
                 "the program is empty or too large"))
        return false;
    program->members = members.bytes;
    program->kinds = kinds.bytes;
    program->size = (uint32_t)size;
    program->class_count = (uint32_t)kinds.size;
    program->utf8 = utf8;
    program->longest = longest;
    return read_charmap(&program->classes, classes, program->class_count) &&
           require(is_sound(program, (size_t)(members.size / kinds.size)),
                   "the program is not valid");
}

static PyObject *run(PyObject *args, bool selecting)
{
    Program program;
    PyObject *parts;
    Text text;
    Batch batch = {0, LLONG_MAX};
    if (!PyArg_ParseTuple(args, "O!O&b|LL", &PyTuple_Type, &parts, convert_text, &text, &text.eol,
                          &batch.start, &batch.most) ||
        !require(batch.start >= 0 && batch.start <= text.size, "the start lies outside the text") ||
        !read_program(&program, parts))
        return NULL;
    Offsets found = {0};
    PyThreadState *thread = release_gil(text);
    bool finished =
        selecting ? dfa_select(&program, text, &found) : dfa_spans(&program, text, batch, &found);
    take_gil(thread);
    if (finished)
        return offsets_to_bytes(&found);
    free(found.values);
    Py_RETURN_NONE;
}

static PyObject *program_select(PyObject *Py_UNUSED(module), PyObject *args)
{
    return run(args, true);
}

static PyObject *program_spans(PyObject *Py_UNUSED(module), PyObject *args)
{
    return run(args, false);
}

static PyObject *replace(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text = {0};
    PyObject *packed, *result;
    CharMap map;
    if (!PyArg_ParseTuple(args, "O&O", convert_text, &text, &packed) ||
        !read_charmap(&map, packed, CODE_POINTS) ||
        !(result = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)text.size)))
        return NULL;
    uint8_t *out = (uint8_t *)PyBytes_AsString(result);
    PyThreadState *thread = release_gil(text);
    bool kept_sizes = replace_characters(&map, text, out);
    take_gil(thread);
    if (kept_sizes)
        return result;
    Py_DECREF(result);
    Py_RETURN_NONE;
}

PyMethodDef dfa_functions[] = {
    {"program_select", program_select, METH_VARARGS, NULL},
    {"program_spans", program_spans, METH_VARARGS, NULL},
    {"replace_characters", replace, METH_VARARGS, NULL},
    {0},
};
