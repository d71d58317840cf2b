/* The sequence itself, in as few bits as its alphabet allows, with counts sampled beside it.
 *
 * A block of 256 symbols is stored as planes: first bit 0 of each symbol, then bit 1, and so on.
 * One AND for each plane marks where a symbol occurs, and a popcount gives its rank. A block of
 * DNA is exactly one cache line.
 */
#include "sequence.h"

#define BLOCK_SYMBOLS 256
#define SUPERBLOCK_SYMBOLS 65536 /* counts within it fit in 16 bits */
#define DNA_PLANES 2

typedef FourWords Plane;

typedef struct {
    Sequence base;
    Alphabet alphabet;
    unsigned plane_count; /* the bits in a symbol's number */
    Plane *planes;        /* that many for each block */
    /* How often each symbol occurs before the superblock, and from there to the block. */
    uint32_t *superblock_counts;
    uint16_t *block_counts;
} Table;

ALWAYS_INLINE Plane *planes_at(const Table *table, uint64_t position, unsigned plane_count)
{
    return &table->planes[position / BLOCK_SYMBOLS * plane_count];
}

ALWAYS_INLINE uint32_t *superblock_counts_at(const Table *table, uint64_t position)
{
    return &table->superblock_counts[position / SUPERBLOCK_SYMBOLS * table->alphabet.size];
}

ALWAYS_INLINE uint16_t *block_counts_at(const Table *table, uint64_t position)
{
    return &table->block_counts[position / BLOCK_SYMBOLS * table->alphabet.size];
}

ALWAYS_INLINE void prefetch_planes(const Table *table, uint64_t position, unsigned plane_count)
{
    for (unsigned plane = 0; plane < plane_count; plane += 2) /* two to a cache line */
        __builtin_prefetch(planes_at(table, position, plane_count) + plane);
}

/* How often the symbol with this number occurs before `stop`. The matches start as all the places
 * before that, and each plane keeps those whose bit agrees with the number's. */
ALWAYS_INLINE unsigned rank_in_block(const Plane *planes, unsigned plane_count, unsigned number,
                                     unsigned stop)
{
    static const Plane WHOLE_WORDS[] = {{0}, {-1}, {-1, -1}, {-1, -1, -1}, {-1, -1, -1, -1}};
    static const Plane FLIPS[] = {{-1, -1, -1, -1}, {0}};
    Plane matches = WHOLE_WORDS[stop / 64] | (WHOLE_WORDS[stop / 64 + 1] & low_mask(stop % 64));
    for (unsigned plane = 0; plane < plane_count; plane++)
        matches &= planes[plane] ^ FLIPS[number >> plane & 1];
    return popcount(matches[0]) + popcount(matches[1]) + popcount(matches[2]) +
           popcount(matches[3]);
}

ALWAYS_INLINE void rank_all(const Table *table, Probe *restrict probes, size_t count,
                            unsigned plane_count)
{
    for (Probe *probe = probes; probe < probes + count; probe++) {
        unsigned number = table->alphabet.number_of[probe->symbol];
        prefetch_planes(table, probe->position, plane_count);
        __builtin_prefetch(block_counts_at(table, probe->position) + number);
    }
    for (Probe *probe = probes; probe < probes + count; probe++) {
        unsigned number = table->alphabet.number_of[probe->symbol];
        uint64_t stop = probe->position;
        probe->position = 0;
        if (number < table->alphabet.size)
            probe->position = superblock_counts_at(table, stop)[number] +
                              block_counts_at(table, stop)[number] +
                              rank_in_block(planes_at(table, stop, plane_count), plane_count,
                                            number, stop % BLOCK_SYMBOLS);
    }
}

ALWAYS_INLINE void rank_inline(const Sequence *self, Probe *probes, size_t count)
{
    const Table *table = (const Table *)self;
    if (table->plane_count == DNA_PLANES) /* as a constant, it unrolls the loops */
        rank_all(table, probes, count, DNA_PLANES);
    else
        rank_all(table, probes, count, table->plane_count);
}
DISPATCHED(void, rank, (const Sequence *self, Probe *probes, size_t count), (self, probes, count))

static void access(const Sequence *self, Probe *probes, size_t count)
{
    const Table *table = (const Table *)self;
    for (size_t i = 0; i < count; i++)
        prefetch_planes(table, probes[i].position, table->plane_count);
    for (Probe *probe = probes; probe < probes + count; probe++) {
        const Plane *planes = planes_at(table, probe->position, table->plane_count);
        unsigned number = 0, at = probe->position % BLOCK_SYMBOLS;
        for (unsigned plane = 0; plane < table->plane_count; plane++)
            number |= (planes[plane][at / 64] >> at % 64 & 1) << plane;
        probe->symbol = table->alphabet.byte_of[number];
    }
    rank(self, probes, count);
}

static void release(Sequence *self)
{
    Table *table = (Table *)self;
    pages_free(table->planes);
    pages_free(table->superblock_counts);
    pages_free(table->block_counts);
    pages_free(table);
}

static const SequenceType TABLE = {rank, access, NULL, release};

static void store_counts(Table *table, uint64_t position, const uint32_t *counts)
{
    uint32_t *superblock_counts = superblock_counts_at(table, position);
    for (unsigned number = 0; number < table->alphabet.size; number++) {
        if (position % SUPERBLOCK_SYMBOLS == 0)
            superblock_counts[number] = counts[number];
        block_counts_at(table, position)[number] = counts[number] - superblock_counts[number];
    }
}

/* The lowest bit of each of a word's bytes, gathered into one byte. */
static uint64_t gather_low_bits(uint64_t bytes)
{
    return (bytes & 0x0101010101010101) * 0x0102040810204080 >> 56;
}

static void fill(Table *table, const uint8_t *symbols)
{
    uint32_t counts[BYTE_VALUES] = {0};
    for (uint64_t at = 0; at <= table->base.length; at += 8) {
        if (at % BLOCK_SYMBOLS == 0)
            store_counts(table, at, counts);
        uint64_t eight = 0;
        for (unsigned i = 0; i < MIN(8, table->base.length - at); i++) {
            uint64_t number = table->alphabet.number_of[symbols[at + i]];
            counts[number]++;
            eight |= number << 8 * i;
        }
        Plane *planes = planes_at(table, at, table->plane_count);
        for (unsigned plane = 0; plane < table->plane_count; plane++)
            planes[plane][at % BLOCK_SYMBOLS / 64] |= gather_low_bits(eight >> plane) << at % 64;
    }
}

Sequence *table_new(const uint8_t *symbols, size_t length)
{
    Table *table = allocate(1, sizeof *table, NULL);
    if (!table)
        return NULL;
    table->base = (Sequence){&TABLE, length, sizeof *table};
    alphabet_init(&table->alphabet, symbols, length);
    size_t size = table->alphabet.size, *nbytes = &table->base.nbytes;
    size_t blocks = length / BLOCK_SYMBOLS + 1, superblocks = length / SUPERBLOCK_SYMBOLS + 1;
    table->plane_count = bit_width(MAX(size, 1) - 1);
    table->planes = allocate(blocks * table->plane_count, sizeof(Plane), nbytes);
    table->block_counts = allocate(blocks * size, sizeof(uint16_t), nbytes);
    table->superblock_counts = allocate(superblocks * size, sizeof(uint32_t), nbytes);
    if (!table->planes || !table->block_counts || !table->superblock_counts) {
        release(&table->base);
        return NULL;
    }
    fill(table, symbols);
    return &table->base;
}
