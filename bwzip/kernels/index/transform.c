/* The last column and the samples, by way of a suffix array. */
#include "transform.h"

#include "bits.h"
#include "sort/sais/sais.h"
#include "shape.h"

/* A single end symbol need not be written: the sorter puts a suffix before those that extend it. */
static bool transform_one(Text text, Transform *transform)
{
    uint8_t *column = transform->column;
    uint32_t *rows = transform->sample_rows, rate = transform->rate;
    rows[sample_count(text.length, rate) - 1] = 0;
    if (text.length == 0)
        return true;
    int32_t *suffixes = pages_alloc(text.length * sizeof *suffixes);
    bool sorted = suffixes && sais_bwt(text.bytes, text.length, suffixes, column) == 0;
    if (sorted) {
        for (size_t i = 0; i < text.length; i++)
            if ((uint32_t)suffixes[i] % rate == 0)
                rows[(uint32_t)suffixes[i] / rate] = i + 1;
        /* The sorter has no row for the empty suffix, and the column none for the whole text. */
        memmove(column + 1, column, rows[0] - 1);
        column[0] = text.bytes[text.length - 1];
    }
    pages_free(suffixes);
    return sorted;
}

/* Several texts are joined, each with its end symbol. That makes 257 values, the end as 0 and the
 * bytes from 1, for a sorter of bytes. So the two rarest neighbours share a code, and a second byte
 * tells them apart. That keeps their order, and adds at most one byte in 128. */
typedef struct {
    unsigned shared;        /* the code of the values `shared` and `shared` + 1 */
    uint8_t *codes;         /* what the sorter is given */
    size_t length;          /* of `codes` */
    uint64_t *second_bytes; /* a bit for each of those, set if it follows the shared code */
    Bits *sampled;          /* a bit for each too, set where a sampled suffix starts */
} Joined;

static void choose_shared_code(Joined *joined, const Text *texts, size_t count, size_t byte_count)
{
    uint64_t counts[SYMBOL_COUNT] = {count};
    for (size_t i = 0; i < count; i++)
        count_symbols(texts[i].bytes, texts[i].length, counts + 1);
    const uint64_t *rarest = counts;
    for (const uint64_t *pair = counts; pair < counts + BYTE_VALUES; pair++)
        if (pair[0] + pair[1] < rarest[0] + rarest[1])
            rarest = pair;
    joined->shared = rarest - counts;
    joined->length = byte_count + count + rarest[0] + rarest[1];
}

/* Writes a value at `at`, and returns where the next goes. */
static size_t encode(Joined *joined, size_t at, unsigned value)
{
    joined->codes[at++] = value - (value > joined->shared);
    if (joined->codes[at - 1] == joined->shared) {
        set_bit(joined->second_bytes, at);
        joined->codes[at++] = value - joined->shared;
    }
    return at;
}

/* The value that ends just before `at`. Before the first text stands an end symbol. */
static unsigned value_before(const Joined *joined, size_t at)
{
    if (at == 0)
        return 0;
    unsigned code = joined->codes[at - 1];
    if (code <= 1 && get_bit(joined->second_bytes, at - 1))
        return joined->shared + code;
    return code + (code > joined->shared);
}

static bool join(Joined *joined, const Text *texts, size_t count, const Transform *transform)
{
    choose_shared_code(joined, texts, count, transform->length);
    joined->codes = pages_alloc(joined->length);
    joined->second_bytes = allocate_bits(joined->length, NULL);
    if (!joined->codes || !joined->second_bytes)
        return false;
    uint32_t *starts = transform->sample_rows; /* borrowed until the rows are known */
    size_t at = 0, samples = 0;
    for (const Text *text = texts; text < texts + count; text++) {
        for (uint32_t offset = 0; offset < text->length; offset++) {
            if (offset % transform->rate == 0)
                starts[samples++] = at;
            at = encode(joined, at, text->bytes[offset] + 1);
        }
        starts[samples++] = at;
        at = encode(joined, at, 0);
    }
    joined->sampled = bits_with_ones(starts, samples, joined->length);
    return joined->sampled != NULL;
}

/* Each suffix that starts with a whole value is a row. One that starts at a second byte is not. */
static void read_rows(const Joined *joined, const int32_t *suffixes, Transform *transform)
{
    uint8_t *column = transform->column;
    for (size_t i = 0, row = 0; i < joined->length; i++) {
        size_t at = suffixes[i], ahead = suffixes[MIN(i + PREFETCH_DISTANCE, joined->length - 1)];
        __builtin_prefetch(&joined->codes[ahead]);
        bits_prefetch(joined->sampled, ahead);
        if (joined->codes[at] <= 1 && get_bit(joined->second_bytes, at))
            continue;
        unsigned value = value_before(joined, at);
        if (value)
            *column++ = value - 1;
        if (bits_get(joined->sampled, at))
            transform->sample_rows[bits_rank(joined->sampled, at)] = row;
        row++;
    }
}

bool transform_texts(const Text *texts, size_t count, Transform *transform)
{
    if (count <= 1)
        return count == 0 || transform_one(texts[0], transform);
    Joined joined = {0};
    int32_t *suffixes = NULL;
    bool sorted = join(&joined, texts, count, transform) &&
                  (suffixes = pages_alloc(joined.length * sizeof *suffixes)) &&
                  sais_suffix_array(joined.codes, joined.length, suffixes) == 0;
    if (sorted)
        read_rows(&joined, suffixes, transform);
    pages_free(suffixes);
    pages_free(joined.codes);
    pages_free(joined.second_bytes);
    bits_free(joined.sampled);
    return sorted;
}

/* The rotations from two starts are compared. When they differ after some bytes, the greater start
 * is ruled out, and so is each start within those bytes: it has a smaller rival in the other. */
size_t least_rotation(Text text)
{
    size_t starts[2] = {0, 1}, matched = 0, length = text.length;
    while (MAX(starts[0], starts[1]) < length && matched < length) {
        uint8_t first = text.bytes[(starts[0] + matched) % length];
        uint8_t second = text.bytes[(starts[1] + matched) % length];
        matched++;
        if (first != second) {
            size_t *loser = &starts[first < second];
            *loser += matched;
            *loser += starts[0] == starts[1];
            matched = 0;
        }
    }
    return MIN(starts[0], starts[1]);
}
