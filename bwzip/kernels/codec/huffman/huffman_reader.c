/* Reads Huffman-coded buckets. There are two passes over each stretch of a bucket:
 *   1. Decode the tokens, a group at a time, into ranks and the ends of runs.
 *   2. Undo move-to-front, which turns the ranks into symbols.
 * Each step of either waits for the one before it, so up to MAX_LANES buckets go side by side.
 */
#include <stdlib.h>

#include "codec/base/mtf.h"
#include "huffman.h"
#include "huffman_coder.h"
#include "model.h"

/* The look-up tables that huffman_lookup() describes, for each Huffman table of the block. A search
 * may need few of them, so each is built when a group first selects it. */
typedef struct {
    const Model *model;
    uint32_t built; /* bit t is set once table t has its look-ups */
    uint16_t tokens[MAX_TABLES][1 << MAX_CODE_BITS];
    uint16_t selectors[MAX_TABLES][1 << MAX_SELECTOR_BITS]; /* by the table of the group before */
} Lookups;

/* The state of one open bucket. */
typedef struct {
    MtfList list;
    Lookups *lookups;
    uint32_t table; /* of the group that was read last, or 0 before the first */
} Lane;

typedef struct {
    Lane lanes[MAX_LANES];
    Lookups lookups;
} Reading;

static void build_lookups(Lookups *lookups, uint32_t table)
{
    const Model *model = lookups->model;
    uint8_t extra_bits[MAX_TOKEN_CLASSES];
    for (uint32_t class_ = 0; class_ < model->class_count; class_++)
        extra_bits[class_] = model->classes[class_].extra_bits;
    huffman_lookup(model->code_lengths[table], extra_bits, model->class_count, MAX_CODE_BITS,
                   lookups->tokens[table]);
    if (model->table_count > 1)
        huffman_lookup(model->selector_lengths[table], NULL, model->table_count, MAX_SELECTOR_BITS,
                       lookups->selectors[table]);
    else /* With one table a selector takes no bits, and selects table 0. */
        memset(lookups->selectors[table], 0, sizeof lookups->selectors[table]);
    lookups->built |= 1u << table;
}

ALWAYS_INLINE void use_table(Lookups *lookups, Lane *lane, uint32_t table)
{
    if (UNLIKELY(!(lookups->built >> table & 1)))
        build_lookups(lookups, table);
    lane->table = table;
}

/* Reads one group of each bucket, and adds its `count` runs to that bucket's list, with ranks in
 * place of their symbols. The ends are checked only afterwards; READ_PADDING allows for that. */
ALWAYS_INLINE Status read_group(BucketReader *buckets, RunList *const *lists, uint32_t lanes,
                                uint32_t count)
{
    const uint8_t *bytes = buckets->reader.bytes;
    Lookups *all_lookups = ((Lane *)buckets->lane)->lookups;
    const TokenClass *classes = all_lookups->model->classes;
    const uint16_t *lookups[MAX_LANES];
    uint64_t at[MAX_LANES];        /* the bit at which the next token starts */
    uint64_t positions[MAX_LANES]; /* in the column; wide, so that no forged length wraps round */
    /* The bits from `at` on. A token takes at most 46 of a window's 57 bits, so what is left of the
     * window holds the next code, and its look-up need not wait for the next window to load. */
    uint64_t coming[MAX_LANES];
    uint32_t ends[MAX_LANES][GROUP_TOKENS];
    uint8_t ranks[MAX_LANES][GROUP_TOKENS];
#pragma GCC unroll 4
    for (uint32_t lane = 0; lane < lanes; lane++) {
        BucketReader *bucket = &buckets[lane];
        Lane *state = bucket->lane;
        uint64_t window = peek_bits(bytes, bucket->reader.position);
        uint32_t entry =
            all_lookups->selectors[state->table][window & ((1 << MAX_SELECTOR_BITS) - 1)];
        use_table(all_lookups, state, lookup_symbol(entry));
        lookups[lane] = all_lookups->tokens[lookup_symbol(entry)];
        coming[lane] = window >> lookup_bits(entry);
        at[lane] = bucket->reader.position + lookup_bits(entry);
        positions[lane] = bucket->position;
    }
    for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 4
        for (uint32_t lane = 0; lane < lanes; lane++) {
            uint64_t window = peek_bits(bytes, at[lane]);
            uint32_t entry = lookups[lane][coming[lane] & ((1 << MAX_CODE_BITS) - 1)];
            coming[lane] = window >> lookup_bits(entry);
            at[lane] += (uint8_t)entry;
            const TokenClass *class_ = &classes[lookup_symbol(entry)];
            uint64_t extra = window >> lookup_bits(entry - class_->extra_bits);
            ranks[lane][i] = (uint8_t)(class_->rank_base + (extra & class_->rank_mask));
            positions[lane] +=
                1 + class_->zeros_base + (extra >> class_->rank_bits & class_->zeros_mask);
            ends[lane][i] = (uint32_t)positions[lane];
        }
    }
#pragma GCC unroll 4
    for (uint32_t lane = 0; lane < lanes; lane++) {
        BucketReader *bucket = &buckets[lane];
        RunList *runs = lists[lane];
        if (positions[lane] > bucket->end || at[lane] > bucket->reader.end)
            return MALFORMED;
        memcpy(runs->bytes + runs->count, ranks[lane], count);
        memcpy(runs->starts + runs->count + 1, ends[lane], count * sizeof(uint32_t));
        runs->count += count;
        bucket->reader.position = at[lane];
        bucket->position = (uint32_t)positions[lane];
        bucket->runs_left -= count;
    }
    return OK;
}

ALWAYS_INLINE Status read_alone_inline(BucketReader *bucket, uint32_t position, uint32_t capacity,
                                       RunList *runs)
{
    while (bucket->runs_left && runs->count < capacity && bucket->position <= position) {
        if (LIKELY(bucket->runs_left >= GROUP_TOKENS))
            TRY(read_group(bucket, &runs, 1, GROUP_TOKENS));
        else
            TRY(read_group(bucket, &runs, 1, bucket->runs_left));
    }
    return OK;
}

DISPATCHED(Status, read_alone,
           (BucketReader * bucket, uint32_t position, uint32_t capacity, RunList *runs),
           (bucket, position, capacity, runs))

ALWAYS_INLINE Status read_together_inline(BucketReader *buckets, RunList *const *lists,
                                          uint32_t lanes, uint32_t groups)
{
    FOR_LANES(lanes, while (groups--) TRY(read_group(buckets, lists, LANES, GROUP_TOKENS)));
    return OK;
}

DISPATCHED(Status, read_together,
           (BucketReader * buckets, RunList *const *lists, uint32_t lanes, uint32_t groups),
           (buckets, lists, lanes, groups))

void *huffman_new_reading(const void *model)
{
    Reading *reading = aligned_alloc(_Alignof(Reading), sizeof *reading);
    if (reading) {
        reading->lookups.model = model;
        reading->lookups.built = 0;
    }
    return reading;
}

Status huffman_start_bucket(void *memory, uint32_t lane_number, BucketState state,
                            BucketReader *bucket)
{
    Reading *reading = memory;
    Lane *lane = bucket->lane = &reading->lanes[lane_number];
    lane->lookups = &reading->lookups;
    mtf_start(&lane->list, state.symbols, state.size);
    use_table(lane->lookups, lane, 0);
    return OK;
}

Status huffman_read(BucketReader *bucket, uint32_t position, uint32_t capacity, RunList *runs)
{
    uint32_t first = runs->count;
    TRY(read_alone(bucket, position, capacity, runs));
    MtfList *list = &((Lane *)bucket->lane)->list;
    uint8_t *ranks = runs->bytes + first;
    mtf_restore(&list, &ranks, 1, runs->count - first);
    return bucket->runs_left ? OK : reader_finish(&bucket->reader);
}

Status huffman_read_together(BucketReader *buckets, RunList *const *lists, uint32_t lanes,
                             uint32_t groups)
{
    TRY(read_together(buckets, lists, lanes, groups));
    MtfList *states[MAX_LANES] = {0};
    uint8_t *ranks[MAX_LANES] = {0};
    for (uint32_t lane = 0; lane < lanes; lane++) {
        states[lane] = &((Lane *)buckets[lane].lane)->list;
        ranks[lane] = lists[lane]->bytes;
    }
    mtf_restore(states, ranks, lanes, groups * GROUP_TOKENS);
    return OK;
}
