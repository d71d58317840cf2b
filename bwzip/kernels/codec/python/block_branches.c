/* The methods of BlockIndex that read the distinct texts after some rows. */
#include "question.h"

#include "codec/search/json_join.h"

enum { IS_KEPT = FIRST_FINAL, IS_SET_ASIDE };

static PyObject *bytes_from(const void *start, size_t size)
{
    return PyBytes_FromStringAndSize(start, (Py_ssize_t)size);
}

/* False, with an exception, if a state leads to one that is not there, or goes on after LF. */
static bool take_automaton(const uint8_t *table, Py_ssize_t size, Automaton automaton)
{
    bool sound = size > 0 && size % 256 == 0 && size <= FIRST_SILENT * 256;
    for (Py_ssize_t i = 0; sound && i < size; i++)
        sound = table[i] >= FIRST_FINAL || (table[i] < size / 256 && i % 256 != '\n');
    if (sound)
        memcpy(automaton, table, (size_t)size);
    else
        PyErr_SetString(PyExc_ValueError, "the automaton is malformed");
    return sound;
}

static Status read_branches(Question *question, const Automaton automaton, Tree *tree, Leaves *kept,
                            Leaves *set_aside)
{
    Stepper *stepper = &question->stepper;
    if (stepper->head->order != LINE_ORDER)
        return TOO_COSTLY;
    uint64_t walkers = 0;
    for (uint32_t i = 0; i < question->range_count; i++) {
        TRY(add_root(tree, question->ranges[i], 0));
        walkers += question->ranges[i].stop - question->ranges[i].first;
    }
    stepper_turn(stepper, GROW, walkers);
    TRY(grow_tree(stepper, automaton, tree));
    for (uint32_t i = 0; i < tree->count; i++) {
        Branch leaf = tree->branches[i];
        /* No row follows an LF in its line, so those before it stand in, with a few too many. */
        if (leaf.byte == '\n')
            leaf.rows = tree->branches[leaf.parent].rows;
        if (leaf.state == IS_KEPT || leaf.state == IS_SET_ASIDE)
            TRY(add_leaf(stepper, tree, &leaf, leaf.state == IS_KEPT ? kept : set_aside));
    }
    return OK;
}

PyObject *index_branches(BlockIndex *self, PyObject *arguments)
{
    Question question = {.self = self};
    PyObject *rows, *result;
    const uint8_t *table;
    Py_ssize_t size;
    Automaton automaton;
    if (!PyArg_ParseTuple(arguments, "O!LOy#", workspace_type, &question.workspace,
                          &question.max_steps, &rows, &table, &size) ||
        !take_automaton(table, size, automaton) || !question_prepare(&question, rows))
        return NULL;
    Tree tree = {0};
    Leaves kept = {0}, set_aside = {0};
    Status status = question_begin(&question);
    if (status == OK)
        status = read_branches(&question, automaton, &tree, &kept, &set_aside);
    if (question_end(&question, status, &result))
        result = Py_BuildValue("NNN", bytes_from(kept.text, kept.size),
                               bytes_from(kept.rows, kept.count * sizeof(Rows)),
                               bytes_from(set_aside.rows, set_aside.count * sizeof(Rows)));
    free(tree.branches);
    free_leaves(&kept);
    free_leaves(&set_aside);
    return result;
}

static PyObject *build_counts(const Leaves *values)
{
    PyObject *counts = bytes_from(NULL, values->count * sizeof(uint32_t));
    char *packed = counts ? PyBytes_AsString(counts) : NULL;
    for (size_t i = 0; packed && i < values->count; i++) {
        uint32_t count = values->rows[i].stop - values->rows[i].first;
        memcpy(packed + i * sizeof count, &count, sizeof count);
    }
    return counts;
}

static bool take_names(PyObject *tuple, KeyName *names, int *count)
{
    if (PyTuple_Size(tuple) < 1 || PyTuple_Size(tuple) > MAX_WANTED_NAMES)
        return PyErr_Format(PyExc_ValueError, "from 1 to %d keys are needed", MAX_WANTED_NAMES);
    for (*count = 0; *count < PyTuple_Size(tuple); ++*count) {
        char *bytes;
        Py_ssize_t size;
        if (PyBytes_AsStringAndSize(PyTuple_GetItem(tuple, *count), &bytes, &size))
            return false;
        names[*count] = (KeyName){(const uint8_t *)bytes, (size_t)size};
    }
    return true;
}

static Status read_json_values(Stepper *stepper, const KeyName *names, int count, Leaves *result)
{
    if (stepper->head->order != LINE_ORDER)
        return TOO_COSTLY;
    Proof *proof = calloc(1, sizeof *proof);
    if (!proof)
        return NO_MEMORY;
    proof->stepper = stepper;
    proof->names = names;
    proof->name_count = count;
    Status status = prove_json(proof);
    if (status == OK && count > 1) {
        status = join_values(proof, result);
    } else {
        *result = proof->values;
        proof->values = (Leaves){0};
    }
    proof_free(proof);
    free(proof);
    return status;
}

PyObject *index_json_values(BlockIndex *self, PyObject *arguments)
{
    Question question = {.self = self};
    PyObject *keys, *result;
    KeyName names[MAX_WANTED_NAMES];
    int count = 0;
    if (!PyArg_ParseTuple(arguments, "O!LO!", workspace_type, &question.workspace,
                          &question.max_steps, &PyTuple_Type, &keys) ||
        !take_names(keys, names, &count) || !question_prepare(&question, NULL))
        return NULL;
    Leaves values = {0};
    Status status = question_begin(&question);
    if (status == OK)
        status = read_json_values(&question.stepper, names, count, &values);
    if (question_end(&question, status, &result))
        result = Py_BuildValue("NN", bytes_from(values.text, values.size), build_counts(&values));
    free_leaves(&values);
    return result;
}
