#define _GNU_SOURCE /* newlocale */
#include "classes.h"

#include <locale.h>
#include <wctype.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

#include "utf8.h"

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

static bool is_word(Character character)
{
    if (character.size == 1)
        return character.code < 0x80 && is_ascii_word((uint8_t)character.code);
    return iswalnum_l((wint_t)character.code, utf8_locale);
}

bool word_starts_at(Text text, int64_t at, bool utf8)
{
    return at < text.size &&
           (utf8 ? is_word(character_at(text, at)) : is_ascii_word(text.bytes[at]));
}

bool word_stops_at(Text text, int64_t at, bool utf8)
{
    return at > 0 &&
           (utf8 ? is_word(character_before(text, at)) : is_ascii_word(text.bytes[at - 1]));
}
