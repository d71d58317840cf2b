/* A line has JSON fields only if its whole object is sound, so one pass both checks the object and
 * reports its members. Only if a name with a dot is then still missing, and some member is an
 * object, does a second pass look for it further in.
 *
 * The skip_ functions return the place after what they pass, or NULL if that is malformed. As in
 * Python, NaN and Infinity are allowed, and the last of two equal keys counts. */
#include "finder.h"
#include "lanes.h"

typedef struct {
    Finder *finder;
    const uint8_t *stop;
    int depth;
    bool has_inner_object;
} Parser;

static const uint8_t *skip_container(Parser *parser, const uint8_t *at);

ALWAYS_INLINE const uint8_t *skip_space(const uint8_t *at, const uint8_t *stop)
{
    while (at < stop && UNLIKELY(*at <= ' ') && (is_blank(*at) || *at == '\r' || *at == '\n'))
        at++;
    return at;
}

/* The first quote, backslash or control byte, or `stop`. */
ALWAYS_INLINE const uint8_t *skip_plain_bytes(const uint8_t *at, const uint8_t *stop)
{
    for (; stop - at >= BYTE_LANES; at += BYTE_LANES) {
        Bytes bytes = load_lanes(at);
        int lane = first_lane((bytes == '"') | (bytes == '\\') | (bytes < ' '));
        if (lane < BYTE_LANES)
            return at + lane;
    }
    while (at < stop && *at != '"' && *at != '\\' && *at >= ' ')
        at++;
    return at;
}

static const uint8_t *skip_escape(const uint8_t *at, const uint8_t *stop)
{
    if (stop - at >= 2 && memchr("\"\\/bfnrt", at[1], 8))
        return at + 2;
    if (stop - at < 6 || at[1] != 'u')
        return NULL;
    for (int i = 2; i < 6; i++) {
        if (hex_digit(at[i]) < 0)
            return NULL;
    }
    return at + 6;
}

ALWAYS_INLINE const uint8_t *skip_string(const uint8_t *quote, const uint8_t *stop, Value *value)
{
    Spelling spelling = VERBATIM;
    for (const uint8_t *at = quote + 1; (at = skip_plain_bytes(at, stop)) < stop;) {
        if (LIKELY(*at == '"')) {
            *value = (Value){{quote + 1, at}, spelling};
            return at + 1;
        }
        if (*at != '\\' || !(at = skip_escape(at, stop)))
            break;
        spelling = BACKSLASHED;
    }
    return NULL;
}

ALWAYS_INLINE const uint8_t *skip_some_digits(const uint8_t *first, const uint8_t *stop)
{
    const uint8_t *at = first;
    while (at < stop && is_digit(*at))
        at++;
    return at > first ? at : NULL;
}

ALWAYS_INLINE const uint8_t *skip_word(const uint8_t *at, const uint8_t *stop, const char *word)
{
    size_t size = strlen(word);
    return (size_t)(stop - at) >= size && !memcmp(at, word, size) ? at + size : NULL;
}

ALWAYS_INLINE const uint8_t *skip_number(const uint8_t *at, const uint8_t *stop)
{
    if ((at += *at == '-') == stop)
        return NULL;
    if (*at == 'I')
        return skip_word(at, stop, "Infinity");
    at = *at == '0' ? at + 1 : skip_some_digits(at, stop);
    if (at && at < stop && *at == '.')
        at = skip_some_digits(at + 1, stop);
    if (at && at < stop && (*at | 0x20) == 'e')
        at = skip_some_digits(at + 1 + (stop - at > 1 && (at[1] == '+' || at[1] == '-')), stop);
    return at;
}

ALWAYS_INLINE const uint8_t *skip_value(Parser *parser, const uint8_t *at, Value *value)
{
    const uint8_t *stop = parser->stop, *end;
    if (at == stop)
        return NULL;
    if (*at == '"')
        return skip_string(at, stop, value);
    if (*at <= '9' || *at == 'I')
        end = skip_number(at, stop);
    else if (*at == '{' || *at == '[')
        end = skip_container(parser, at);
    else if (*at == 'f')
        end = skip_word(at, stop, "false");
    else if (*at == 't')
        end = skip_word(at, stop, "true");
    else
        end = *at == 'n' ? skip_word(at, stop, "null") : skip_word(at, stop, "NaN");
    *value = (Value){{at, end}, VERBATIM};
    return end;
}

/* Passes a key, its colon and its value, and the white space round them. */
ALWAYS_INLINE const uint8_t *skip_member(Parser *parser, const uint8_t *at, Value *key,
                                         Value *value)
{
    const uint8_t *stop = parser->stop;
    if ((at = skip_space(at, stop)) == stop || *at != '"' || !(at = skip_string(at, stop, key)))
        return NULL;
    if ((at = skip_space(at, stop)) == stop || *at != ':')
        return NULL;
    at = skip_value(parser, skip_space(at + 1, stop), value);
    return at ? skip_space(at, stop) : NULL;
}

static const uint8_t *skip_container(Parser *parser, const uint8_t *at)
{
    const uint8_t *stop = parser->stop, *first = skip_space(at + 1, stop);
    bool is_object = *at == '{';
    uint8_t closer = is_object ? '}' : ']';
    parser->has_inner_object |= is_object;
    if (parser->depth == MAX_NESTING) {
        parser->finder->trouble = TOO_DEEP;
        return NULL;
    }
    if (first < stop && *first == closer)
        return first + 1;
    parser->depth++;
    do {
        Value key, value;
        at = is_object ? skip_member(parser, at + 1, &key, &value)
                       : skip_value(parser, skip_space(at + 1, stop), &value);
        if (!at || (at = skip_space(at, stop)) == stop)
            return NULL;
    } while (*at == ',');
    parser->depth--;
    return *at == closer ? at + 1 : NULL;
}

/* The member of a sound object that has this key. */
static Value member_named(Parser *parser, const uint8_t *object, Slice name)
{
    Value found = {{NULL, NULL}, VERBATIM}, key, value;
    for (const uint8_t *at = object; *at != '}';) {
        if (!(at = skip_member(parser, at + 1, &key, &value)))
            break; /* The object is empty. */
        if (slices_equal(text_of(key, &parser->finder->scratch), name))
            found = value;
    }
    return found;
}

/* A string's text may start with a brace too, but then a quote stands before it. */
static bool is_object(Value value)
{
    const uint8_t *start = value.written.start;
    return start && *start == '{' && start[-1] != '"';
}

/* Tries the whole name as a key, and then each part before a dot, from the shortest. */
static Value look_up(Parser *parser, const uint8_t *object, Slice name)
{
    Value found = member_named(parser, object, name);
    for (const uint8_t *dot = name.start; !found.written.start && dot < name.stop; dot++) {
        if (*dot != '.')
            continue;
        Value outer = member_named(parser, object, (Slice){name.start, dot});
        if (is_object(outer))
            found = look_up(parser, outer.written.start, (Slice){dot + 1, name.stop});
    }
    return found;
}

bool find_in_object(Finder *finder, Slice text)
{
    const Wanted *wanted = finder->wanted;
    Parser parser = {.finder = finder, .stop = text.stop, .depth = 1};
    Value found[MAX_FIELDS];
    for (int field = 0; field < wanted->count; field++)
        found[field].written.start = NULL;
    size_t keys_before = finder->keys ? finder->keys->size : 0;
    const uint8_t *at = text.start;
    do {
        Value key, value;
        if ((at = skip_member(&parser, at + 1, &key, &value)))
            note_field(finder, found, text_of(key, &finder->scratch), value);
    } while (at && at < text.stop && *at == ',');
    if (!at || at == text.stop || *at != '}' || skip_space(at + 1, text.stop) != text.stop) {
        if (finder->keys)
            finder->keys->size = keys_before;
        return false;
    }
    for (int field = 0; field < wanted->count; field++) {
        if (!found[field].written.start && parser.has_inner_object && wanted->has_dotted_name)
            found[field] = look_up(&parser, text.start, wanted->names[field]);
        if (found[field].written.start)
            finder->values[field] = found[field];
    }
    return true;
}
