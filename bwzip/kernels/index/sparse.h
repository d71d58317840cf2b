/* A bit vector with few ones, in Elias-Fano form: about 2 + log2(length / ones) bits for each.
 *
 * The low bits of each one's position are stored as they are. The high bits name a group, and the
 * groups are written in unary: a one for each member, then a zero.
 */
#ifndef BWZIP_INDEX_SPARSE_H
#define BWZIP_INDEX_SPARSE_H

#include "bits.h"

/* A group with this many members or more has its end found by a select. */
#define LARGE_GROUP 4

typedef struct {
    Sequence base;
    uint64_t ones;
    Packed lows;     /* the low bits of each one's position, in order */
    Bits *groups;    /* the high bits, in unary */
    uint64_t *draft; /* the groups, until sparse_finish */
} Sparse;

/* To build one: begin, set each of the ones, in any order, and finish. */
Sparse *sparse_begin(uint64_t length, uint64_t ones);
bool sparse_finish(Sparse *sparse);

/* Puts a one at `position`, where `rank` others will stand before it. */
static inline void sparse_set(Sparse *sparse, uint64_t rank, uint64_t position)
{
    packed_set(&sparse->lows, rank, position);
    set_bit(sparse->draft, (position >> sparse->lows.width) + rank);
}

/* The ones before `stop`. *bit becomes the bit at `stop`. */
ALWAYS_INLINE uint64_t sparse_rank(const Sparse *sparse, uint64_t stop, unsigned *bit)
{
    uint64_t group = stop >> sparse->lows.width, low = stop & low_mask(sparse->lows.width);
    /* The group's members are the ones numbered from `first` to `end`. */
    uint64_t first = group ? bits_select(sparse->groups, 0, group - 1) + 1 - group : 0;
    uint64_t end = first;
    /* Groups hold one or two members on average, but ones that cluster can make them large. */
    while (end < first + LARGE_GROUP && bits_get(sparse->groups, group + end))
        end++;
    if (end == first + LARGE_GROUP)
        end = bits_select(sparse->groups, 0, group) - group;
    for (uint64_t above = end; first < above;) {
        uint64_t middle = (first + above) / 2;
        if (packed_get(&sparse->lows, middle) < low)
            first = middle + 1;
        else
            above = middle;
    }
    *bit = first < end && packed_get(&sparse->lows, first) == low;
    return first;
}

/* The position of the one that has `skip` others before it. */
ALWAYS_INLINE uint64_t sparse_select(const Sparse *sparse, uint64_t skip)
{
    uint64_t group = bits_select(sparse->groups, 1, skip) - skip;
    return group << sparse->lows.width | packed_get(&sparse->lows, skip);
}

#endif
