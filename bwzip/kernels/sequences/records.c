/* One pass, a line at a time. The role of a line decides where its bytes go and what comes next:
 *
 *   FASTA   header -> letters, up to a line that starts with '>' -> header
 *   FASTQ   header -> letters, up to a line that starts with '+' -> that line -> qualities
 *
 * Qualities may start with any byte and may be wrapped, so only their number tells where they end.
 */
#include "records.h"

#include <string.h>

static bool is_blank(uint8_t byte)
{
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

/* Few lines hold a blank, and the compiler turns this loop into vector code. */
static bool may_hold_blank(const uint8_t *text, size_t size)
{
    uint8_t least = UINT8_MAX;
    for (size_t i = 0; i < size; i++)
        least = text[i] < least ? text[i] : least;
    return least <= ' ';
}

/* Copies what is not blank, and returns how much that is. */
static size_t copy_letters(const uint8_t *text, size_t size, uint8_t *into)
{
    size -= size && text[size - 1] == '\r';
    if (!may_hold_blank(text, size)) {
        memcpy(into, text, size);
        return size;
    }
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        into[count] = text[i];
        count += !is_blank(text[i]);
    }
    return count;
}

/* The role that follows one byte outside any record. The first header tells the format. */
static Role role_between_records(Progress *progress, uint8_t byte)
{
    if (is_blank(byte))
        return progress->role;
    if (progress->role == BETWEEN_READS)
        return byte == '@' ? IN_HEADER : WRONG_QUALITIES;
    progress->is_fastq = byte == '@';
    return byte == '@' || byte == '>' ? IN_HEADER : NO_HEADER;
}

/* The role of a line that follows a header or letters, by its first byte. */
static Role role_of_line(const Progress *progress, uint8_t first)
{
    if (!progress->is_fastq)
        return first == '>' ? IN_HEADER : IN_LETTERS;
    return first == '+' ? IN_PLUS_LINE : first == '@' ? NO_QUALITIES : IN_LETTERS;
}

/* Takes a line, or a part of one, without its LF. */
static void take_line(const uint8_t *line, size_t size, Progress *progress, Outputs *outputs)
{
    if (progress->role == IN_HEADER) {
        memcpy(outputs->headers, line, size);
        outputs->headers += size;
    } else if (progress->role == IN_LETTERS) {
        size_t count = copy_letters(line, size, outputs->letters);
        outputs->letters += count;
        progress->owed_qualities += progress->is_fastq ? (int64_t)count : 0;
    } else if (progress->role == IN_QUALITIES) {
        /* Only their number is wanted, so the next letters overwrite the copy. */
        progress->owed_qualities -= (int64_t)copy_letters(line, size, outputs->letters);
    }
}

static Role role_after_line(const Progress *progress, Outputs *outputs)
{
    if (progress->role == IN_HEADER)
        *outputs->headers++ = *outputs->letters++ = '\n';
    if (progress->role == IN_HEADER || progress->role == IN_LETTERS)
        return AT_LINE_START;
    int64_t owed = progress->owed_qualities;
    return owed > 0 ? IN_QUALITIES : owed < 0 ? WRONG_QUALITIES : BETWEEN_READS;
}

void split_records(const uint8_t *text, size_t size, Progress *progress, Outputs *outputs)
{
    for (const uint8_t *end = text + size; text < end && progress->role < NO_HEADER;) {
        if (progress->role <= BETWEEN_READS) {
            progress->role = role_between_records(progress, *text++);
        } else if (progress->role == AT_LINE_START) {
            progress->role = role_of_line(progress, *text);
            text += progress->role == IN_HEADER;
        } else {
            const uint8_t *lf = memchr(text, '\n', (size_t)(end - text));
            take_line(text, (size_t)((lf ? lf : end) - text), progress, outputs);
            text = lf ? lf + 1 : end;
            if (lf)
                progress->role = role_after_line(progress, outputs);
        }
    }
}
