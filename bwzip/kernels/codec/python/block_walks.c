/* The methods of BlockIndex that walk. Each takes a workspace and a number of steps first, and
 * returns None if those steps are not enough. */
#include "question.h"

#include "codec/search/extract.h"
#include "codec/search/gather.h"
#include "codec/search/sorting.h"

static bool take_ranges(Question *question, PyObject *sequence)
{
    PyObject *list = PySequence_List(sequence);
    if (!list)
        return false;
    Py_ssize_t count = PyList_Size(list);
    Rows *ranges = question->ranges = malloc((size_t)(count + 1) * sizeof *ranges);
    if (!ranges)
        PyErr_NoMemory();
    for (Py_ssize_t i = 0, first, stop; !PyErr_Occurred() && i < count; i++) {
        if (!PyArg_Parse(PyList_GetItem(list, i), "(nn)", &first, &stop))
            break;
        question->is_out_of_range |= first < 0 || first > stop || stop > MAX_TEXT_SIZE + 1;
        ranges[i] = (Rows){(uint32_t)first, (uint32_t)stop};
    }
    Py_DECREF(list);
    if (PyErr_Occurred())
        return false;
    question->range_count = merge_rows(ranges, ranges, (uint32_t)count);
    return true;
}

bool question_prepare(Question *question, PyObject *rows)
{
    if ((!rows || take_ranges(question, rows)) && claim(question->workspace))
        return true;
    free(question->ranges);
    return false;
}

Status question_begin(Question *question)
{
    TRY(enter(question->self));
    Index *index = question->self->index;
    if (question->range_count)
        question->is_out_of_range |=
            question->ranges->first < index->head.first_row[0] ||
            question->ranges[question->range_count - 1].stop > index->head.first_row[256];
    if (question->is_out_of_range)
        return TOO_COSTLY; /* This only stops the work. question_end() raises the error. */
    return stepper_open(&question->stepper, index, &question->workspace->workspace,
                        question->max_steps);
}

bool question_end(Question *question, Status status, PyObject **result)
{
    bool left = leave(question->self, status == TOO_COSTLY ? OK : status);
    question->workspace->in_use = false;
    free(question->ranges);
    *result = NULL;
    if (left && question->is_out_of_range)
        PyErr_SetString(PyExc_ValueError, "the rows are out of range");
    else if (status == TOO_COSTLY)
        *result = Py_NewRef(Py_None);
    return status == OK;
}

/* The ascending offsets at which the occurrences of a string of `size` bytes start. */
static Status locate_rows(Question *question, uint32_t size, Keyed **offsets, uint32_t *count)
{
    const Rows *ranges = question->ranges, *ranges_end = ranges + question->range_count;
    for (const Rows *rows = ranges; rows < ranges_end; rows++)
        *count += rows->stop - rows->first;
    if (*count > MAX_QUESTION_WALKS)
        return TOO_COSTLY;
    Spot *spots = malloc((*count + 1) * sizeof *spots), *spot = spots;
    *offsets = malloc((*count + 1) * sizeof **offsets);
    Status status = spots && *offsets ? OK : NO_MEMORY;
    for (const Rows *rows = ranges; status == OK && rows < ranges_end; rows++) {
        for (uint32_t row = rows->first; row < rows->stop; row++)
            spot++->row = row;
    }
    if (status == OK)
        status = locate_spots(&question->stepper, spots, *count);
    /* In line order a row is at the end of its occurrence. */
    uint32_t back = question->stepper.head->order == LINE_ORDER ? size : 0;
    for (uint32_t i = 0; status == OK && i < *count; i++) {
        status = spots[i].offset >= back ? OK : MALFORMED;
        (*offsets)[i] = (Keyed){spots[i].offset - back, i};
    }
    free(spots);
    return status == OK ? sort_by_key(*offsets, *count) : status;
}

PyObject *index_locate(BlockIndex *self, PyObject *arguments)
{
    Question question = {.self = self};
    PyObject *rows, *result;
    unsigned int size;
    if (!PyArg_ParseTuple(arguments, "O!LOI", workspace_type, &question.workspace,
                          &question.max_steps, &rows, &size) ||
        !question_prepare(&question, rows))
        return NULL;
    Keyed *offsets = NULL;
    uint32_t count = 0;
    Status status = question_begin(&question);
    if (status == OK)
        status = locate_rows(&question, size, &offsets, &count);
    if (question_end(&question, status, &result)) {
        result = PyList_New(count);
        for (uint32_t i = 0; result && i < count; i++)
            set_item(&result, i, PyLong_FromUnsignedLong(offsets[i].key));
    }
    free(offsets);
    return result;
}

/* The text, and the places as a `Chunk` has them: three 64-bit numbers each. */
static PyObject *build_lines(const Gathered *lines, Detail detail, int64_t line, int64_t offset)
{
    size_t count = detail >= NUMBERS ? lines->place_count : 0;
    PyObject *places = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)(count * 3 * sizeof(int64_t)));
    char *packed = places ? PyBytes_AsString(places) : NULL;
    for (size_t i = 0; packed && i < count; i++) {
        const Place *place = &lines->places[i];
        int64_t numbers[] = {place->position, line + place->line,
                             detail == OFFSETS ? offset + place->offset : -1};
        memcpy(packed + i * sizeof numbers, numbers, sizeof numbers);
    }
    return Py_BuildValue("y#N", lines->text, (Py_ssize_t)lines->size, places);
}

static uint32_t clamped(long long number)
{
    return number < 0 ? 0 : number > MAX_TEXT_SIZE ? MAX_TEXT_SIZE : (uint32_t)number;
}

PyObject *index_lines(BlockIndex *self, PyObject *arguments)
{
    Question question = {.self = self};
    PyObject *rows, *result;
    int detail;
    long long before = 0, after = 0, skip = 0, line = 0, offset = 0;
    if (!PyArg_ParseTuple(arguments, "O!LOi|LLLLL", workspace_type, &question.workspace,
                          &question.max_steps, &rows, &detail, &before, &after, &skip, &line,
                          &offset) ||
        !question_prepare(&question, rows))
        return NULL;
    Detail least = before || after ? NUMBERS : ANY_ORDER;
    LineRequest request = {.detail = smaller(larger(detail, least), OFFSETS),
                           .before = clamped(before),
                           .after = clamped(after),
                           .skip = skip < 0 ? WHOLE_LINE : clamped(skip)};
    Gathered lines = {0};
    Status status = question_begin(&question);
    if (status == OK)
        status = gather_lines(&question.stepper, question.ranges, question.range_count, &request,
                              &lines);
    if (question_end(&question, status, &result))
        result = build_lines(&lines, request.detail, line, offset);
    free(lines.text);
    free(lines.places);
    return result;
}

PyObject *index_count_lines(BlockIndex *self, PyObject *arguments)
{
    Question question = {.self = self};
    PyObject *rows, *result;
    int without_first_line;
    if (!PyArg_ParseTuple(arguments, "O!LOp", workspace_type, &question.workspace,
                          &question.max_steps, &rows, &without_first_line) ||
        !question_prepare(&question, rows))
        return NULL;
    uint32_t count = 0;
    Status status = question_begin(&question);
    if (status == OK)
        status = count_hit_lines(&question.stepper, question.ranges, question.range_count,
                                 without_first_line, &count);
    return question_end(&question, status, &result) ? PyLong_FromUnsignedLong(count) : result;
}

PyObject *index_continuations(BlockIndex *self, PyObject *arguments)
{
    Question question = {.self = self};
    PyObject *rows, *result;
    unsigned int size;
    const uint8_t *allowed;
    Py_ssize_t allowed_size;
    if (!PyArg_ParseTuple(arguments, "O!LOIy#", workspace_type, &question.workspace,
                          &question.max_steps, &rows, &size, &allowed, &allowed_size))
        return NULL;
    if (allowed_size != 256)
        return PyErr_Format(PyExc_ValueError, "each of the 256 bytes is allowed or not");
    if (!question_prepare(&question, rows))
        return NULL;
    Gathered found = {0};
    Status status = question_begin(&question);
    if (status == OK)
        status = gather_continuations(&question.stepper, question.ranges, question.range_count,
                                      size, allowed, &found);
    if (question_end(&question, status, &result))
        result = PyBytes_FromStringAndSize((const char *)found.text, found.size);
    free(found.text);
    return result;
}

PyObject *index_extract(BlockIndex *self, PyObject *arguments)
{
    Question question = {.self = self};
    Py_ssize_t start, stop;
    if (!PyArg_ParseTuple(arguments, "O!Lnn", workspace_type, &question.workspace,
                          &question.max_steps, &start, &stop))
        return NULL;
    Py_ssize_t size = PySlice_AdjustIndices(self->source.text_size, &start, &stop, 1);
    PyObject *text = PyBytes_FromStringAndSize(NULL, size), *result = NULL;
    if (!text || size == 0)
        return text;
    if (question_prepare(&question, NULL)) {
        uint8_t *bytes = (uint8_t *)PyBytes_AsString(text);
        Status status = question_begin(&question);
        if (status == OK)
            status = extract_range(&question.stepper, (uint32_t)start, (uint32_t)stop, bytes);
        if (question_end(&question, status, &result))
            return text;
    }
    Py_DECREF(text);
    return result;
}

PyObject *index_line_start(BlockIndex *self, PyObject *arguments)
{
    Question question = {.self = self};
    Py_ssize_t line;
    PyObject *result;
    if (!PyArg_ParseTuple(arguments, "O!Ln", workspace_type, &question.workspace,
                          &question.max_steps, &line) ||
        !question_prepare(&question, NULL))
        return NULL;
    uint32_t offset = 0;
    Status status = question_begin(&question);
    /* The caller has the number from the envelope, so a line that is not there is damage. */
    if (status == OK)
        status = line < 0 || line > self->index->head.newlines
                     ? MALFORMED
                     : find_line_start(&question.stepper, (uint32_t)line, &offset);
    return question_end(&question, status, &result) ? PyLong_FromUnsignedLong(offset) : result;
}
