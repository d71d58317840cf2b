/* The functions of ../_logs.pyi that read stamps: entries, surveys, and from entries to marks. */
#include "bind.h"

#include <stdlib.h>

#include "format.h"
#include "marks.h"
#include "survey.h"

typedef struct {
    const Entry *at;
    size_t count;
} Entries;

static int convert_entries(PyObject *object, void *address)
{
    Entries *entries = address;
    const void *items = NULL;
    bool is_sound = view_items(object, sizeof(Entry), &items, &entries->count);
    entries->at = items;
    return is_sound;
}

static int convert_format(PyObject *object, void *address)
{
    char **format = address;
    *format = NULL;
    if (object == Py_None)
        return 1;
    if (PyBytes_AsStringAndSize(object, format, NULL) < 0)
        return 0;
    if (**format && strlen(*format) <= MAX_FORMAT_SIZE)
        return 1;
    PyErr_SetString(PyExc_ValueError, "the format is empty or too long");
    return 0;
}

static int convert_state(PyObject *object, void *address)
{
    int strictness;
    long long yearless;
    if (!PyArg_Parse(object, "(iL)", &strictness, &yearless))
        return 0;
    *(State *)address = (State){strictness, yearless};
    if (strictness >= OPEN && strictness <= START &&
        (yearless == NO_VALUE || llabs(yearless) < INT64_MAX / 2))
        return 1;
    PyErr_SetString(PyExc_ValueError, "no such state");
    return 0;
}

static PyObject *entries_to_bytes(EntryList *list)
{
    return list_to_bytes(list->at, list->count * sizeof *list->at, list->failed);
}

static PyObject *entries(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    const char *format;
    State state;
    Py_ssize_t stop;
    if (!PyArg_ParseTuple(args, "O&nO&O&O&", convert_text, &text, &stop, convert_format, &format,
                          convert_eol, &text.eol, convert_state, &state))
        return NULL;
    if (stop < 0 || stop > text.size)
        return PyErr_Format(PyExc_ValueError, "the stop lies outside the text");
    EntryList list = {0};
    text.has_nul = text.eol && memchr(text.bytes, 0, text.size);
    Walk walk = begin_walk(text, format, stop, state);
    Py_BEGIN_ALLOW_THREADS
    list_entries(&walk, 0, &list);
    Py_END_ALLOW_THREADS
    return Py_BuildValue("N(iL)LN", entries_to_bytes(&list), (int)walk.state.strictness,
                         (long long)walk.state.yearless, (long long)walk.passed,
                         PyBool_FromLong(walk.undecided >= 0));
}

static PyObject *entries_apart(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text;
    Spans stretches;
    int by_line;
    long long yearless;
    if (!PyArg_ParseTuple(args, "O&O&pL", convert_text, &text, convert_spans, &stretches, &by_line,
                          &yearless) ||
        !check_within(stretches, text.size))
        return NULL;
    if (yearless != NO_VALUE && llabs(yearless) >= INT64_MAX / 2)
        return PyErr_Format(PyExc_ValueError, "no such state");
    EntryList list = {0};
    text.eol = '\n';
    text.has_nul = memchr(text.bytes, 0, text.size);
    Py_BEGIN_ALLOW_THREADS
    for (size_t i = 0; i < stretches.count; i++)
        list_entries_apart(text, stretches.at[i], by_line, yearless, &list);
    Py_END_ALLOW_THREADS
    return entries_to_bytes(&list);
}

static PyObject *entries_by_field(PyObject *Py_UNUSED(module), PyObject *args)
{
    Text text, values = {0};
    State state;
    if (!PyArg_ParseTuple(args, "O&O&O&O&", convert_text, &text, convert_text, &values, convert_eol,
                          &text.eol, convert_state, &state))
        return NULL;
    EntryList list = {0};
    Py_BEGIN_ALLOW_THREADS
    list_entries_by_field(text, values, &state, &list);
    Py_END_ALLOW_THREADS
    return Py_BuildValue("N(iL)", entries_to_bytes(&list), (int)state.strictness,
                         (long long)state.yearless);
}

static PyObject *read_stamp(PyObject *Py_UNUSED(module), PyObject *argument)
{
    Text text;
    if (!convert_text(argument, &text))
        return NULL;
    uint8_t copy[STAMP_REACH];
    Reading reading;
    if (!read_opening(readable(text.bytes, text.bytes + text.size, copy), &reading))
        Py_RETURN_NONE;
    return Py_BuildValue("LLi", (long long)reading.stamp.tag, (long long)reading.stamp.value,
                         reading.size);
}

static PyObject *table_to_bytes(const Table *table)
{
    return PyBytes_FromStringAndSize((const char *)table->rows, table->count * sizeof(Row));
}

static PyObject *calendars(PyObject *Py_UNUSED(module), PyObject *argument)
{
    Entries list;
    if (!convert_entries(argument, &list))
        return NULL;
    Table table = {0};
    for (size_t i = 0; i < list.count; i++)
        add_to_table(&table, (Stamp){list.at[i].stamp.tag & CALENDAR_MASK, list.at[i].stamp.value});
    return table_to_bytes(&table);
}

static PyObject *survey(PyObject *Py_UNUSED(module), PyObject *args)
{
    Py_buffer buffer;
    if (!PyArg_ParseTuple(args, "y*", &buffer))
        return NULL;
    Survey found;
    Py_BEGIN_ALLOW_THREADS
    survey_block((Text){buffer.len ? buffer.buf : "", buffer.len, '\n', false}, &found);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&buffer);
    if (found.table.is_full)
        Py_RETURN_NONE;
    int lead_size = found.joint ? found.lead_size : 0;
    return Py_BuildValue(
        "(LLLiiiLLLLLLi)y#N", (long long)found.first_start, (long long)found.entries,
        (long long)found.passed, (int)found.lowest, (int)found.highest, (int)found.after.strictness,
        (long long)found.first.tag, (long long)found.first.value, (long long)found.last.tag,
        (long long)found.last.value, (long long)found.first_yearless,
        (long long)found.after.yearless, (int)found.joint, found.lead + LONGEST_KEY - lead_size,
        (Py_ssize_t)lead_size, table_to_bytes(&found.table));
}

/* Values from `low` up to `high` with this tag become times by adding `shift`. */
typedef struct {
    long long tag, low, high, shift;
} Rule;

enum { KEPT_RULES = 512 };

static bool ask_for_rule(PyObject *rule_for, Stamp stamp, Rule *rule)
{
    PyObject *answer =
        PyObject_CallFunction(rule_for, "LL", (long long)stamp.tag, (long long)stamp.value);
    bool is_sound = answer && PyArg_Parse(answer, "(LLL)", &rule->low, &rule->high, &rule->shift);
    Py_XDECREF(answer);
    rule->tag = stamp.tag;
    return is_sound;
}

static PyObject *resolve(PyObject *Py_UNUSED(module), PyObject *args)
{
    Entries list;
    PyObject *rule_for;
    if (!PyArg_ParseTuple(args, "O&O", convert_entries, &list, &rule_for))
        return NULL;
    PyObject *result = PyBytes_FromStringAndSize(NULL, list.count * sizeof(Mark));
    if (!result)
        return NULL;
    Mark *marks = (Mark *)PyBytes_AsString(result);
    /* A rule holds for about a day, so the last few hundred days are kept for unsorted lines. */
    Rule rules[KEPT_RULES] = {0};
    for (size_t i = 0; i < list.count; i++) {
        Stamp stamp = list.at[i].stamp;
        marks[i] = (Mark){list.at[i].start, NO_TIME};
        if (stamp.tag == UNKNOWN_TAG)
            continue;
        Rule *rule = &rules[((uint64_t)stamp.value / DAY + (uint64_t)stamp.tag % 251) % KEPT_RULES];
        if ((rule->tag != stamp.tag || stamp.value < rule->low || stamp.value >= rule->high) &&
            !ask_for_rule(rule_for, stamp, rule)) {
            Py_DECREF(result);
            return NULL;
        }
        marks[i].time = (uint64_t)stamp.value + (uint64_t)rule->shift;
    }
    return result;
}

PyMethodDef stamp_functions[] = {
    {"entries", entries, METH_VARARGS, NULL},
    {"entries_apart", entries_apart, METH_VARARGS, NULL},
    {"entries_by_field", entries_by_field, METH_VARARGS, NULL},
    {"read_stamp", read_stamp, METH_O, NULL},
    {"calendars", calendars, METH_O, NULL},
    {"survey", survey, METH_VARARGS, NULL},
    {"resolve", resolve, METH_VARARGS, NULL},
    {0},
};
