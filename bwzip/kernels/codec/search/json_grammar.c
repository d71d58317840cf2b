#include "json_grammar.h"

#define DIGITS "0123456789"

typedef struct {
    uint8_t (*next)[256];
    uint8_t state_count;
} Builder;

static void on(Builder *builder, uint8_t from, const char *bytes, uint8_t to)
{
    for (; *bytes; bytes++)
        builder->next[from][(uint8_t)*bytes] = to;
}

/* Makes a state that these bytes lead to. */
static uint8_t then(Builder *builder, uint8_t from, const char *bytes)
{
    on(builder, from, bytes, builder->state_count);
    return builder->state_count++;
}

/* Lets every byte but the control bytes lead on. */
static void on_text(Builder *builder, uint8_t from, uint8_t to)
{
    memset(&builder->next[from][' '], to, 256 - ' ');
}

static void act_like(Builder *builder, uint8_t state, uint8_t model)
{
    memcpy(builder->next[state], builder->next[model], 256);
}

void fill_key_automaton(Automaton automaton)
{
    Builder builder = {automaton, AT_KEY + 1};
    memset(automaton, IS_NO_KEY, sizeof(Automaton));
    uint8_t after_brace = FIRST_SILENT, after_key = FIRST_SILENT + 1, opened = FIRST_SILENT + 2;
    uint8_t in_key = builder.state_count++;
    on(&builder, AT_LINE_START, "{", after_brace);
    on(&builder, after_brace, "\"", opened);
    on_text(&builder, in_key, in_key);
    on(&builder, in_key, "\\", IS_NO_KEY);
    act_like(&builder, AT_KEY, in_key);
    /* These follow a closing quote, so a string that ends with a comma is never taken for a key. */
    on(&builder, AT_KEY, "\",:]} ", IS_NO_KEY);
    act_like(&builder, opened, AT_KEY);
    on(&builder, in_key, "\"", after_key);
    on(&builder, after_key, ":", IS_KEY);
}

static void add_string(Builder *builder, uint8_t start, uint8_t inside, uint8_t after)
{
    on(builder, start, "\"", inside);
    on_text(builder, inside, inside);
    on(builder, inside, "\"", after);
    uint8_t state = then(builder, inside, "\\");
    on(builder, state, "\"\\/bfnrt", inside);
    state = then(builder, state, "u");
    for (int digit = 1; digit < 4; digit++)
        state = then(builder, state, DIGITS "abcdefABCDEF");
    on(builder, state, DIGITS "abcdefABCDEF", inside);
}

/* A number has no closing byte, so each state in which it is complete acts like `after` too. */
static void add_number(Builder *builder, uint8_t start, uint8_t after)
{
    uint8_t minus = then(builder, start, "-"), zero = then(builder, start, "0");
    uint8_t whole = then(builder, start, "123456789");
    on(builder, minus, "0", zero);
    on(builder, minus, "123456789", whole);
    act_like(builder, zero, after);
    uint8_t point = then(builder, zero, "."), mark = then(builder, zero, "eE");
    act_like(builder, whole, zero);
    on(builder, whole, DIGITS, whole);
    uint8_t fraction = then(builder, point, DIGITS), exponent = then(builder, mark, DIGITS);
    act_like(builder, fraction, after);
    on(builder, fraction, DIGITS, fraction);
    on(builder, fraction, "eE", mark);
    on(builder, then(builder, mark, "+-"), DIGITS, exponent);
    act_like(builder, exponent, after);
    on(builder, exponent, DIGITS, exponent);
}

static void add_word(Builder *builder, uint8_t state, const char *word, uint8_t after)
{
    for (; word[1]; word++)
        state = then(builder, state, (char[]){*word, 0});
    on(builder, state, word, after);
}

/* What may follow `after` must have been said already. */
static void add_scalars(Builder *builder, uint8_t start, uint8_t in_string, uint8_t after)
{
    on(builder, start, " ", start);
    add_string(builder, start, in_string, after);
    add_number(builder, start, after);
    add_word(builder, start, "true", after);
    add_word(builder, start, "false", after);
    add_word(builder, start, "null", after);
}

void fill_value_automaton(Automaton automaton)
{
    Builder builder = {automaton, IN_STRING + 1};
    memset(automaton, IS_BROKEN, sizeof(Automaton));
    uint8_t comma = FIRST_SILENT, spaced_comma = FIRST_SILENT + 1, closed = FIRST_SILENT + 2;
    uint8_t after_value = builder.state_count++;
    on(&builder, after_value, ",", comma);
    on(&builder, comma, " ", spaced_comma);
    on(&builder, comma, "\"", IS_BEFORE_KEY);
    on(&builder, spaced_comma, "\"", IS_BEFORE_KEY);
    on(&builder, after_value, "}", closed);
    on(&builder, closed, " \r", closed);
    on(&builder, closed, "\n", IS_LINE_END);
    add_scalars(&builder, AT_VALUE, IN_STRING, after_value);

    uint8_t after_item = builder.state_count++, in_item = builder.state_count++;
    uint8_t at_item = then(&builder, after_item, ","), at_list = then(&builder, AT_VALUE, "[");
    on(&builder, after_item, "]", after_value);
    add_scalars(&builder, at_item, in_item, after_item);
    act_like(&builder, at_list, at_item);
    on(&builder, at_list, "]", after_value);

    act_like(&builder, AT_VALUE_TO_SKIP, AT_VALUE);
    on(&builder, AT_VALUE_TO_SKIP, " ", AT_VALUE_TO_SKIP);
    uint8_t opened = then(&builder, AT_VALUE_TO_SKIP, "\"");
    on_text(&builder, opened, IS_SKIPPED);
    on(&builder, opened, "\"", after_value);
    /* Before a comma, the opening quote could be mistaken for a closing one. */
    on(&builder, opened, ",", IN_STRING);
}
