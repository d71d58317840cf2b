/* Builds the sparse bit vector of sparse.h, and offers it as a sequence of zeros and ones. */
#include "sparse.h"

ALWAYS_INLINE void probe_inline(const Sequence *self, Probe *probes, size_t count, bool reads)
{
    for (Probe *probe = probes; probe < probes + count; probe++) {
        unsigned bit;
        uint64_t ones = sparse_rank((const Sparse *)self, probe->position, &bit);
        if (reads)
            probe->symbol = bit;
        probe->position = count_of(probe->symbol, probe->position, ones);
    }
}
DISPATCHED(void, probe, (const Sequence *self, Probe *probes, size_t count, bool reads),
           (self, probes, count, reads))
RANK_AND_ACCESS(probe)

ALWAYS_INLINE uint64_t find_inline(const Sequence *self, unsigned bit, uint64_t skip)
{
    const Sparse *sparse = (const Sparse *)self;
    if (bit)
        return sparse_select(sparse, skip);
    uint64_t ones = 0; /* before the wanted zero */
    for (uint64_t above = sparse->ones; ones < above;) {
        uint64_t middle = (ones + above) / 2;
        if (sparse_select(sparse, middle) - middle <= skip)
            ones = middle + 1;
        else
            above = middle;
    }
    return skip + ones;
}
DISPATCHED(uint64_t, find, (const Sequence *self, unsigned bit, uint64_t skip), (self, bit, skip))

static void release(Sequence *self)
{
    Sparse *sparse = (Sparse *)self;
    pages_free(sparse->lows.words);
    pages_free(sparse->draft);
    bits_free(sparse->groups);
    pages_free(sparse);
}

static const SequenceType SPARSE = {rank, access, find, release};

static uint64_t length_of_groups(const Sparse *sparse)
{
    return sparse->ones + (sparse->base.length >> sparse->lows.width) + 1;
}

Sparse *sparse_begin(uint64_t length, uint64_t ones)
{
    Sparse *sparse = allocate(1, sizeof *sparse, NULL);
    if (!sparse)
        return NULL;
    sparse->base = (Sequence){&SPARSE, length, sizeof *sparse};
    sparse->ones = ones;
    unsigned low_width = bit_width(length / MAX(ones, 1) / 2);
    if (packed_init(&sparse->lows, ones, low_width, &sparse->base.nbytes) &&
        (sparse->draft = allocate_bits(length_of_groups(sparse), NULL)))
        return sparse;
    release(&sparse->base);
    return NULL;
}

bool sparse_finish(Sparse *sparse)
{
    sparse->groups = bits_new(sparse->draft, length_of_groups(sparse), true);
    pages_free(sparse->draft);
    sparse->draft = NULL;
    if (sparse->groups)
        sparse->base.nbytes += sparse->groups->base.nbytes;
    return sparse->groups != NULL;
}
