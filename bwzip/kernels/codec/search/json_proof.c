/* Counting a key's values is exact only if no line is broken and none has the key twice. That is
 * proved without visiting the lines, by checking each distinct member of the objects once.
 *
 * 1. Find the keys. A tree grows from the starts of lines, and from the openings. Every line must
 * start with a key.
 * 2. Label each opening with the key that follows it, if one does.
 * 3. Read the wanted keys' values. Each must be sound, and end its line or arrive at a labelled
 *    opening, which it claims. Then read the values of the keys that were arrived at, and so on.
 *    If that never leads from a wanted name back to itself, no line has it twice.
 * 4. Read the values of the other keys, but skip their strings where those are many, as ids are.
 * 5. Check the totals. If every line has been ended and every opening claimed, then each line is a
 *    chain of sound members. A skipped string leaves one opening unclaimed, which must follow a
 *    quote. If with these the block has no quote to spare, and it has no backslash or control byte,
 *    then each skipped string is sound and ends at such an opening. Otherwise they are read too.
 */
#include "json_proof.h"

#include "json_grammar.h"

#define MAX_FORKS_IN_KEY 200 /* bounds the recursion */
#define UNPROVED TOO_COSTLY

/* How long a key's strings are read before they are skipped. */
#define LINES_FOR_EACH_STEP 8
#define FEW_STEPS 64

#define FEW_ROWS 16

static Status find_string(Index *index, const char *string, Rows *rows)
{
    Alternative needle = {(const uint8_t *)string, strlen(string), 0};
    Rows found[2];
    uint32_t count;
    TRY(find_needle(index, &needle, 1, 1, found, &count));
    *rows = count ? found[0] : (Rows){0, 0};
    return OK;
}

/* ---- Keys ---- */

static int number_of_name(const Proof *proof, const uint8_t *bytes, size_t size)
{
    for (int name = 0; name < proof->name_count; name++) {
        if (proof->names[name].size == size && !memcmp(proof->names[name].bytes, bytes, size))
            return name;
    }
    return UNWANTED;
}

/* Marks each key with its label, and the branches on the way to it with the label of some key. */
static Status list_keys(Proof *proof)
{
    Branch *branches = proof->tree.branches;
    uint32_t lines_with_key = 0;
    for (Branch *leaf = branches; leaf < branches + proof->tree.count; leaf++) {
        if (leaf->state != IS_KEY)
            continue;
        if (proof->last_key == MAX_KEYS)
            return UNPROVED;
        Leaves *spelt = &proof->spelt_key;
        spelt->size = spelt->count = 0;
        TRY(add_leaf(proof->stepper, &proof->tree, leaf, spelt));
        Key *key = &proof->keys[++proof->last_key];
        key->values = leaf->rows;
        key->name = number_of_name(proof, spelt->text, spelt->size - 1);
        Branch *branch = leaf;
        for (; branch->parent != NO_PARENT; branch = &branches[branch->parent])
            branch->mark = (uint8_t)proof->last_key;
        branch->mark = (uint8_t)proof->last_key;
        lines_with_key += branch->state == AT_LINE_START ? branch_size(leaf) : 0;
        proof->quotes += branch_size(leaf);
    }
    proof->quotes += lines_with_key;
    return lines_with_key == proof->stepper->head->newlines ? OK : UNPROVED;
}

static const Branch *first_child(const Tree *tree, const Branch *parent)
{
    /* With one added, the parent of the roots wraps round to 0, and so all are in order. */
    uint32_t sought = (uint32_t)(parent - tree->branches) + 1, low = 0, high = tree->count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (tree->branches[middle].parent + 1 < sought)
            low = middle + 1;
        else
            high = middle;
    }
    return &tree->branches[low];
}

/* Deals the children's labels, which lie end to end, back into the order of their parent's rows. */
__attribute__((noinline)) static Status merge_labels(Proof *proof, const Branch *parent,
                                                     const uint8_t *of_children, uint8_t *labels)
{
    const uint8_t *sources[256], *end = of_children + branch_size(parent);
    for (const Branch *child = first_child(&proof->tree, parent); of_children < end; child++) {
        sources[symbol_of(LINE_ORDER, child->byte)] = of_children;
        of_children += branch_size(child);
    }
    Step steps[MAX_STEPS_AT_ONCE];
    uint32_t count;
    for (Rows rows = parent->rows; rows.first < rows.stop;) {
        TRY(take_runs(proof->stepper, &rows, steps, &count));
        for (const Step *step = steps; step < steps + count; step++) {
            memcpy(labels, sources[step->symbol], step->width);
            labels += step->width;
            sources[step->symbol] += step->width;
        }
    }
    return OK;
}

/* Gives each row of the branch the label of the key that it leads to. */
static Status label_rows(Proof *proof, const Branch *branch, uint8_t *labels, int forks)
{
    uint32_t size = branch_size(branch);
    const Branch *child = NULL;
    while (branch->mark != NO_KEY && branch->state < FIRST_FINAL &&
           branch_size(child = first_child(&proof->tree, branch)) == size)
        branch = child;
    if (branch->mark == NO_KEY || branch->state >= FIRST_FINAL) {
        memset(labels, branch->mark, size);
        return OK;
    }
    if (forks == MAX_FORKS_IN_KEY)
        return UNPROVED;
    uint8_t *of_children = malloc(size);
    Status status = of_children ? OK : NO_MEMORY;
    for (uint32_t done = 0; status == OK && done < size; done += branch_size(child++))
        status = label_rows(proof, child, of_children + done, forks + 1);
    if (status == OK)
        status = merge_labels(proof, branch, of_children, labels);
    free(of_children);
    return status;
}

static Status find_keys(Proof *proof)
{
    static const char *const after_quote[] = {[COMPACT] = "\",\"", [SPACED] = "\", \""};
    Stepper *stepper = proof->stepper;
    TRY(add_root(&proof->tree, (Rows){0, stepper->head->newlines}, AT_LINE_START));
    const uint32_t first_opening = proof->tree.count;
    for (int number = 0; number < OPENING_KINDS; number++) {
        Openings *kind = &proof->openings[number];
        TRY(find_string(stepper->index, after_quote[number], &kind->after_quote));
        TRY(find_string(stepper->index, after_quote[number] + 1, &kind->rows));
        TRY(add_root(&proof->tree, kind->rows, AT_KEY));
        kind->first_label = proof->label_count;
        proof->label_count += kind->rows.stop - kind->rows.first;
    }
    fill_key_automaton(proof->automaton);
    TRY(grow_tree(stepper, proof->automaton, &proof->tree));
    TRY(list_keys(proof));
    /* Only a join needs the labels again after they have been claimed. */
    size_t copies = proof->name_count > 1 ? 2 : 1;
    if (!(proof->labels = malloc(copies * proof->label_count + 1)))
        return NO_MEMORY;
    const Branch *root = proof->tree.branches + first_opening;
    for (size_t done = 0; done < proof->label_count; done += branch_size(root++))
        TRY(label_rows(proof, root, proof->labels + done, 0));
    proof->unclaimed = proof->labels;
    if (copies > 1)
        proof->unclaimed =
            memcpy(proof->labels + proof->label_count, proof->labels, proof->label_count);
    return OK;
}

bool find_label(const Proof *proof, Rows rows, size_t *place)
{
    for (const Openings *kind = proof->openings; kind < proof->openings + OPENING_KINDS; kind++) {
        *place = kind->first_label + (rows.first - kind->rows.first);
        if (rows.first >= kind->rows.first && rows.stop <= kind->rows.stop)
            return true;
    }
    return false;
}

/* ---- Values ---- */

/* Notes in `arrived_at` the keys that follow these openings. */
static Status claim(Proof *proof, Rows rows, bool *arrived_at)
{
    size_t place;
    if (!find_label(proof, rows, &place))
        return MALFORMED;
    uint8_t *labels = proof->unclaimed + place;
    uint32_t size = rows.stop - rows.first;
    /* Mostly there are few rows, or the same key follows in all of them. */
    if (size > FEW_ROWS && !memcmp(labels, labels + 1, size - 1)) {
        arrived_at[*labels] = true;
        memset(labels, NO_KEY, size);
    } else {
        for (uint32_t i = 0; i < size; i++) {
            arrived_at[labels[i]] = true;
            labels[i] = NO_KEY;
        }
    }
    return arrived_at[NO_KEY] ? UNPROVED : OK;
}

/* Accounts for what the grown tree of a key's values has found. */
static Status note_values(Proof *proof, const Tree *tree, Key *key)
{
    for (const Branch *branch = tree->branches; branch < tree->branches + tree->count; branch++) {
        proof->quotes += branch->byte == '"' ? branch_size(branch) : 0;
        if (branch->state < FIRST_FINAL)
            continue;
        if (branch->state == IS_BROKEN)
            return UNPROVED;
        if (branch->state == IS_BEFORE_KEY)
            TRY(claim(proof, branch->rows, key->precedes));
        if (branch->state == IS_SKIPPED)
            TRY(add_root(&proof->skipped, branch->rows, IN_STRING));
        proof->line_ends += branch->state == IS_LINE_END ? branch_size(branch) : 0;
        if (key->name != UNWANTED)
            TRY(add_leaf(proof->stepper, tree, branch, &proof->values));
    }
    return OK;
}

static Status grow_values(Proof *proof, const Key *key, uint8_t start)
{
    proof->tree.count = 0;
    TRY(add_root(&proof->tree, key->values, start));
    return grow_tree(proof->stepper, proof->automaton, &proof->tree);
}

/* Strings are skipped only if they are many, because one that ends its line spoils the totals. */
static Status grow_values_or_skip(Proof *proof, const Key *key)
{
    Stepper *stepper = proof->stepper;
    int64_t allowed = (key->values.stop - key->values.first) / LINES_FOR_EACH_STEP + FEW_STEPS;
    int64_t others = stepper->steps_left - allowed;
    stepper->steps_left = allowed;
    Status status = grow_values(proof, key, AT_VALUE);
    stepper->steps_left += others;
    return status == TOO_COSTLY ? grow_values(proof, key, AT_VALUE_TO_SKIP) : status;
}

/* Reads the key, and all that can stand after it. The recursion is no deeper than MAX_KEYS. */
static Status read_from(Proof *proof, Key *key)
{
    if (key->is_read)
        return OK;
    key->is_read = true;
    key->first_value = proof->values.count;
    TRY(grow_values(proof, key, AT_VALUE));
    TRY(note_values(proof, &proof->tree, key));
    if (proof->name_count > 1) {
        key->tree = proof->tree;
        proof->tree = (Tree){0};
    }
    for (uint32_t next = 1; next <= proof->last_key; next++) {
        if (key->precedes[next])
            TRY(read_from(proof, &proof->keys[next]));
    }
    return OK;
}

/* So far each key precedes only the keys that directly follow it. This adds those after them. */
static bool may_repeat_a_name(Proof *proof)
{
    Key *first = proof->keys + 1, *stop = first + proof->last_key;
    for (uint32_t middle = 1; middle <= proof->last_key; middle++) {
        for (Key *key = first; key < stop; key++) {
            for (uint32_t later = 1; key->precedes[middle] && later <= proof->last_key; later++)
                key->precedes[later] |= proof->keys[middle].precedes[later];
        }
    }
    for (const Key *key = first; key < stop; key++) {
        for (uint32_t later = 1; key->name != UNWANTED && later <= proof->last_key; later++) {
            if (key->precedes[later] && proof->keys[later].name == key->name)
                return true;
        }
    }
    return false;
}

/* ---- Totals ---- */

static bool has_only_plain_bytes(const Head *head)
{
    uint32_t others = head->totals['\\'];
    for (int symbol = LF_SYMBOL + 1; symbol < ' '; symbol++)
        others |= head->totals[symbol];
    return !others;
}

static bool totals_agree(const Proof *proof)
{
    const Head *head = proof->stepper->head;
    uint64_t skipped = 0;
    for (uint32_t i = 0; i < proof->skipped.count; i++)
        skipped += branch_size(&proof->skipped.branches[i]);
    /* Each member has claimed an opening, ended a line or been skipped. So with all the lines
     * ended, as many openings are unclaimed as strings were skipped. */
    if (proof->line_ends != head->newlines)
        return false;
    if (!skipped)
        return true;
    uint8_t unclaimed = NO_KEY;
    for (const Openings *kind = proof->openings; kind < proof->openings + OPENING_KINDS; kind++) {
        uint32_t first = kind->rows.first, stop = kind->rows.stop;
        uint32_t gap_first = smaller(larger(kind->after_quote.first, first), stop);
        uint32_t gap_stop = smaller(larger(kind->after_quote.stop, gap_first), stop);
        const uint8_t *labels = proof->unclaimed + kind->first_label;
        for (size_t i = 0; i < gap_first - first; i++)
            unclaimed |= labels[i];
        for (size_t i = gap_stop - first; i < stop - first; i++)
            unclaimed |= labels[i];
    }
    /* A skipped string's closing quote and the next key's opening one have not been seen. */
    return unclaimed == NO_KEY && proof->quotes + 2 * skipped == head->totals['"'];
}

Status prove_json(Proof *proof)
{
    Stepper *stepper = proof->stepper;
    /* Most blocks that cannot be proved are known by this, at almost no cost. */
    Rows objects;
    TRY(find_string(stepper->index, "{\"", &objects));
    if (objects.stop - objects.first != stepper->head->newlines)
        return UNPROVED;
    stepper_turn(stepper, GROW, stepper->head->column_size);
    TRY(find_keys(proof));
    fill_value_automaton(proof->automaton);
    Key *first = proof->keys + 1, *stop = first + proof->last_key, any_key = {.name = UNWANTED};
    for (Key *key = first; key < stop; key++) {
        if (key->name != UNWANTED)
            TRY(read_from(proof, key));
    }
    if (may_repeat_a_name(proof))
        return UNPROVED;
    bool may_skip = has_only_plain_bytes(stepper->head);
    for (Key *key = first; key < stop; key++) {
        if (key->is_read)
            continue;
        TRY(may_skip ? grow_values_or_skip(proof, key) : grow_values(proof, key, AT_VALUE));
        TRY(note_values(proof, &proof->tree, &any_key));
    }
    if (totals_agree(proof))
        return OK;
    TRY(grow_tree(stepper, proof->automaton, &proof->skipped));
    TRY(note_values(proof, &proof->skipped, &any_key));
    proof->skipped.count = 0;
    return totals_agree(proof) ? OK : UNPROVED;
}

void proof_free(Proof *proof)
{
    for (uint32_t label = 1; label <= proof->last_key; label++)
        free(proof->keys[label].tree.branches);
    free(proof->labels);
    free(proof->tree.branches);
    free(proof->skipped.branches);
    free_leaves(&proof->values);
    free_leaves(&proof->spelt_key);
}
