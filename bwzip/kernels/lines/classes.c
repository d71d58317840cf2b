#define _GNU_SOURCE /* newlocale */
#include "classes.h"

#include <locale.h>
#include <wctype.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

enum { CODE_POINTS = 0x110000, LONGEST_SEQUENCE = 4 };

static locale_t utf8_locale;

bool classes_load(void)
{
    if (!utf8_locale)
        utf8_locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (!utf8_locale)
        utf8_locale = duplocale(LC_GLOBAL_LOCALE);
    return utf8_locale;
}

bool class_members(const char *name, Offsets *out)
{
    wctype_t kind = wctype_l(name, utf8_locale);
    for (int64_t code = 0; kind && code < CODE_POINTS; code++)
        if (iswctype_l((wint_t)code, kind, utf8_locale))
            offsets_add_run(out, code, code + 1);
    return kind;
}

static bool is_ascii_word(uint8_t byte)
{
    return (uint8_t)((byte | 0x20) - 'a') < 26 || (uint8_t)(byte - '0') < 10 || byte == '_';
}

static bool is_continuation(uint8_t byte)
{
    return (byte & 0xC0) == 0x80;
}

/* The length of the sequence at `at` if it is a letter or digit beyond ASCII, otherwise 0. */
static int wide_word_length(Text text, int64_t at)
{
    static const uint32_t least[LONGEST_SEQUENCE + 1] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = text.bytes[at];
    int length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC0 || lead > 0xF4 || length > text.size - at)
        return 0;
    uint32_t code = lead & (0x7Fu >> length);
    for (int i = 1; i < length; i++) {
        if (!is_continuation(text.bytes[at + i]))
            return 0;
        code = code << 6 | (text.bytes[at + i] & 0x3F);
    }
    return code >= least[length] && iswalnum_l((wint_t)code, utf8_locale) ? length : 0;
}

bool word_starts_at(Text text, int64_t at, bool utf8)
{
    return at < text.size &&
           (is_ascii_word(text.bytes[at]) || (utf8 && wide_word_length(text, at)));
}

bool word_stops_at(Text text, int64_t at, bool utf8)
{
    if (at == 0)
        return false;
    int64_t lead = at - 1;
    if (!utf8 || !is_continuation(text.bytes[lead]))
        return is_ascii_word(text.bytes[lead]);
    while (lead > 0 && at - lead < LONGEST_SEQUENCE && is_continuation(text.bytes[lead]))
        lead--;
    return wide_word_length(text, lead) == at - lead;
}
