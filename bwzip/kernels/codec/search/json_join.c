/* A member is one key with its value, in one line. Only members that may lie between two wanted
 * ones matter. They are numbered by key, and then in the order of the key's rows.
 *
 * 1. `number_members` finds the member that follows each opening. A step keeps the order of rows
 *    that pass the same byte, so a key's openings are in the order of its members.
 * 2. `link_members` deals a key's members down the tree of its values, by a stable partition at
 *    each fork. At a leaf each learns its value, and the opening at which the next member starts.
 * 3. `count_combinations` follows the links from each member that none leads to.
 * 4. `write_object` spells each combination.
 */
#include "json_join.h"

#include "json_grammar.h"

/* Neither a member's number nor a value's is this great, even with a block's size added to it. */
#define NONE (1u << 31)

#define LINES_AT_ONCE 64

typedef struct {
    uint32_t next, value; /* NONE or more if there is none */
    int8_t name;
    bool is_led_to;
} Member;

typedef struct {
    uint32_t values[MAX_WANTED_NAMES], lines;
} Combination;

typedef struct {
    const Proof *proof;
    uint32_t first_member[MAX_KEYS + 1]; /* NONE if the key does not matter */
    uint32_t member_count, *member_after_opening;
    Member *members;
    Combination *combinations;
    uint32_t combination_count, *slots; /* a hash table of the combinations' numbers, from 1 */
    uint32_t slot_bits;
    size_t *value_starts;
} Join;

static bool matters(const Proof *proof, const Key *key)
{
    bool leads_to_wanted = key->name != UNWANTED;
    for (uint32_t later = 1; later <= proof->last_key; later++)
        leads_to_wanted |= key->precedes[later] && proof->keys[later].name != UNWANTED;
    return key->is_read && leads_to_wanted;
}

static Status number_members(Join *join)
{
    const Proof *proof = join->proof;
    uint32_t next_member[MAX_KEYS + 1] = {[NO_KEY] = NONE};
    for (uint32_t label = 1; label <= proof->last_key; label++) {
        const Key *key = &proof->keys[label];
        bool does_matter = matters(proof, key);
        next_member[label] = join->first_member[label] = does_matter ? join->member_count : NONE;
        join->member_count += does_matter ? key->values.stop - key->values.first : 0;
        if (join->member_count > proof->stepper->head->column_size)
            return MALFORMED;
    }
    join->members = calloc(join->member_count + 1, sizeof(Member));
    join->member_after_opening = malloc((proof->label_count + 1) * sizeof(uint32_t));
    if (!join->members || !join->member_after_opening)
        return NO_MEMORY;
    for (size_t place = 0; place < proof->label_count; place++)
        join->member_after_opening[place] = next_member[proof->labels[place]]++;
    return OK;
}

/* Sorts a fork's members by the child that each goes on to. `starts` are those of the children. */
static Status partition(Stepper *stepper, const Branch *fork, const Branch *children,
                        const uint32_t *starts, uint32_t *order, uint32_t *spare)
{
    uint32_t size = branch_size(fork), *targets[256], count;
    for (uint32_t child = 0, done = 0; done < size; done += branch_size(&children[child++]))
        targets[symbol_of(LINE_ORDER, children[child].byte)] = order + starts[child];
    const uint32_t *source = memcpy(spare, order + starts[0], size * sizeof *order);
    Step steps[MAX_STEPS_AT_ONCE];
    for (Rows rows = fork->rows; rows.first < rows.stop;) {
        TRY(take_runs(stepper, &rows, steps, &count));
        for (const Step *step = steps; step < steps + count; step++) {
            uint32_t *target = targets[step->symbol], width = step->width;
            if (width == 1)
                *target = *source;
            else
                memcpy(target, source, width * sizeof *source);
            targets[step->symbol] = target + width;
            source += width;
        }
    }
    return OK;
}

/* `order` has the leaf's members, in the order of its rows. */
static void link_leaf(Join *join, const Key *key, const Branch *leaf, const uint32_t *order,
                      uint32_t value)
{
    size_t place = 0;
    bool goes_on = leaf->state == IS_BEFORE_KEY && find_label(join->proof, leaf->rows, &place);
    for (uint32_t i = 0; i < branch_size(leaf); i++) {
        Member *member = &join->members[order[i]];
        member->next = goes_on ? join->member_after_opening[place + i] : NONE;
        member->value = value;
        member->name = (int8_t)key->name;
        if (member->next < NONE)
            join->members[member->next].is_led_to = true;
    }
}

/* `order` and `spare` have room for the key's members, and `starts` for its branches. */
static Status deal_members(Join *join, uint32_t label, uint32_t *order, uint32_t *spare,
                           uint32_t *starts)
{
    const Key *key = &join->proof->keys[label];
    const Branch *branches = key->tree.branches;
    for (uint32_t i = 0; i < branch_size(branches); i++)
        order[i] = join->first_member[label] + i;
    starts[0] = 0;
    uint32_t value = (uint32_t)key->first_value;
    for (uint32_t at = 0, child = 1; at < key->tree.count; at++) {
        if (branches[at].state >= FIRST_FINAL) {
            link_leaf(join, key, &branches[at], order + starts[at], value++);
            continue;
        }
        uint32_t first = child;
        for (uint32_t done = 0; done < branch_size(&branches[at]); child++) {
            starts[child] = starts[at] + done;
            done += branch_size(&branches[child]);
        }
        if (child - first > 1)
            TRY(partition(join->proof->stepper, &branches[at], &branches[first], &starts[first],
                          order, spare));
    }
    return OK;
}

static Status link_members(Join *join, uint32_t label)
{
    const Tree *tree = &join->proof->keys[label].tree;
    size_t size = branch_size(tree->branches);
    uint32_t *room = malloc((2 * size + tree->count) * sizeof *room);
    Status status =
        room ? deal_members(join, label, room, room + size, room + 2 * size) : NO_MEMORY;
    free(room);
    return status;
}

static Status add_line(Join *join, const uint32_t values[MAX_WANTED_NAMES])
{
    Combination line = {.lines = 0};
    memcpy(line.values, values, sizeof line.values);
    uint64_t hash = 0;
    bool has_value = false;
    for (int name = 0; name < join->proof->name_count; name++) {
        hash = (hash + values[name]) * 0x9E3779B97F4A7C15;
        has_value |= values[name] != NONE;
    }
    if (!has_value)
        return OK;
    uint32_t slot = (uint32_t)(hash >> (64 - join->slot_bits)), *number;
    while (*(number = &join->slots[slot]) &&
           memcmp(join->combinations[*number].values, values, sizeof line.values))
        slot = (slot + 1) & ((1u << join->slot_bits) - 1);
    if (!*number) {
        if (join->combination_count == join->proof->stepper->head->newlines)
            return MALFORMED;
        join->combinations[ *number = ++join->combination_count] = line;
    }
    join->combinations[*number].lines++;
    return OK;
}

/* Follows some lines a member at a time, all together, so that their cache misses overlap. */
static Status follow_lines(Join *join, uint32_t *places, uint32_t count)
{
    /* The values of the members that are not wanted go into a spare first column. */
    uint32_t values[LINES_AT_ONCE][1 + MAX_WANTED_NAMES], lines[LINES_AT_ONCE];
    for (uint32_t i = 0; i < count; i++) {
        lines[i] = i;
        for (int column = 0; column <= MAX_WANTED_NAMES; column++)
            values[i][column] = NONE;
    }
    /* No opening was claimed twice, so no two members lead to the same one, and this ends. */
    for (uint32_t going = count, left; going; going = left) {
        for (uint32_t i = 0; i < going; i++)
            __builtin_prefetch(&join->members[places[i]]);
        left = 0;
        for (uint32_t i = 0; i < going; i++) {
            const Member *member = &join->members[places[i]];
            values[lines[i]][member->name - UNWANTED] = member->value;
            lines[left] = lines[i];
            places[left] = member->next;
            left += member->next < NONE;
        }
    }
    for (uint32_t i = 0; i < count; i++)
        TRY(add_line(join, values[i] + 1));
    return OK;
}

static Status count_combinations(Join *join)
{
    uint32_t lines = join->proof->stepper->head->newlines, firsts[LINES_AT_ONCE], count = 0;
    join->slot_bits = bit_length(lines) + 1;
    join->slots = calloc((size_t)1 << join->slot_bits, sizeof *join->slots);
    join->combinations = malloc(((size_t)lines + 1) * sizeof(Combination));
    if (!join->slots || !join->combinations)
        return NO_MEMORY;
    for (uint32_t member = 0; member < join->member_count; member++) {
        firsts[count] = member;
        count += !join->members[member].is_led_to;
        if (count == LINES_AT_ONCE) {
            TRY(follow_lines(join, firsts, count));
            count = 0;
        }
    }
    return follow_lines(join, firsts, count);
}

static Status find_value_starts(Join *join)
{
    const Leaves *values = &join->proof->values;
    size_t *start = join->value_starts = malloc((values->count + 1) * sizeof *start);
    if (!start)
        return NO_MEMORY;
    *start++ = 0;
    for (size_t at = 0; at < values->size; at++) {
        if (values->text[at] == '\n')
            *start++ = at + 1;
    }
    return OK;
}

static Status write_object(const Join *join, const Combination *combination, Leaves *objects)
{
    uint8_t key[] = "{\"0\":";
    for (int name = 0; name < join->proof->name_count; name++) {
        if (combination->values[name] == NONE)
            continue;
        const size_t *start = &join->value_starts[combination->values[name]];
        key[2] = (uint8_t)('0' + name);
        TRY(add_text(objects, key, sizeof key - 1));
        TRY(add_text(objects, join->proof->values.text + start[0], start[1] - start[0] - 1));
        key[0] = ',';
    }
    TRY(add_text(objects, (const uint8_t *)"}", 1));
    return end_leaf(join->proof->stepper, objects, (Rows){0, combination->lines});
}

static Status take_all_passes(Join *join, Leaves *objects)
{
    TRY(number_members(join));
    for (uint32_t label = 1; label <= join->proof->last_key; label++) {
        if (join->first_member[label] != NONE)
            TRY(link_members(join, label));
    }
    TRY(count_combinations(join));
    TRY(find_value_starts(join));
    for (uint32_t number = 1; number <= join->combination_count; number++)
        TRY(write_object(join, &join->combinations[number], objects));
    return OK;
}

Status join_values(const Proof *proof, Leaves *objects)
{
    Join join = {.proof = proof};
    Status status = take_all_passes(&join, objects);
    free(join.member_after_opening);
    free(join.members);
    free(join.combinations);
    free(join.slots);
    free(join.value_starts);
    return status;
}
