#include "trails.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "cpu.h"

/* A leg up to this long is copied with one move of a fixed size. */
#define SHORT_LEG 32

/* How many users ahead a target is fetched. */
#define LOOKAHEAD 8

Status grow_array(void **items, uint32_t *capacity, uint64_t needed, size_t item_size)
{
    if (needed <= *capacity)
        return OK;
    void *grown = 2 * needed <= UINT32_MAX ? realloc(*items, 2 * needed * item_size) : NULL;
    if (!grown)
        return NO_MEMORY;
    *items = grown;
    *capacity = (uint32_t)(2 * needed);
    return OK;
}

Status trails_add(Trails *trails, uint32_t count)
{
    TRY(grow_array((void **)&trails->targets, &trails->trail_capacity,
                   (uint64_t)trails->trail_count + count, sizeof(Target)));
    memset(trails->targets + trails->trail_count, 0, count * sizeof(Target));
    trails->trail_count += count;
    return OK;
}

Status trails_reserve(Trails *trails, uint32_t cells, uint32_t legs, uint32_t users)
{
    TRY(grow_array((void **)&trails->cells, &trails->cell_capacity,
                   (uint64_t)trails->cell_count + cells, sizeof(Cell)));
    TRY(grow_array((void **)&trails->legs, &trails->leg_capacity,
                   (uint64_t)trails->leg_count + legs, sizeof(Leg)));
    return grow_array((void **)&trails->users, &trails->user_capacity,
                      (uint64_t)trails->user_count + users, sizeof(uint32_t));
}

void trails_free(Trails *trails)
{
    free(trails->cells);
    free(trails->legs);
    free(trails->users);
    free(trails->targets);
}

/* Writes the leg's bytes at `text`, and nothing else. Its chain starts with the latest bytes. */
static void spell_long_leg(const Cell *cells, Leg leg, uint8_t *text)
{
    const Cell *cell = &cells[leg.cell];
    uint32_t whole = (leg.size - 1) / CELL_BYTES, filled = leg.size - whole * CELL_BYTES;
    if (leg.went_left)
        memcpy(text, cell->bytes + CELL_BYTES - filled, filled);
    else
        memcpy(text + leg.size - filled, cell->bytes, filled);
    while (whole--) {
        cell = &cells[cell->previous];
        uint32_t at = leg.went_left ? leg.size - (whole + 1) * CELL_BYTES : whole * CELL_BYTES;
        memcpy(text + at, cell->bytes, CELL_BYTES);
    }
}

/* Whole cells are copied, so the buffer needs CELL_BYTES of spare room on either side. The leg ends
 * up at the buffer's start if it went right, and at its end if it went left. */
ALWAYS_INLINE void spell_short_leg(const Cell *cells, Leg leg, uint8_t buffer[SHORT_LEG])
{
    for (uint32_t before = (leg.size - 1) / CELL_BYTES + 1, number = leg.cell; before--;
         number = cells[number].previous) {
        int32_t offset = (int32_t)(before * CELL_BYTES);
        memcpy(buffer + (leg.went_left ? SHORT_LEG - CELL_BYTES - offset : offset),
               cells[number].bytes, CELL_BYTES);
    }
}

/* Moves the target past `size` bytes, and returns where they go. */
ALWAYS_INLINE uint8_t *advance_target(Target *target, uint32_t size, bool went_left)
{
    assert(size <= target->missing);
    uint8_t *start = went_left ? target->next - size : target->next;
    target->next = went_left ? start : start + size;
    target->missing -= size;
    return start;
}

/* The whole buffer is copied wherever the excess falls on bytes that later legs will write. */
ALWAYS_INLINE void write_short_leg(Target *target, Leg leg, const uint8_t buffer[SHORT_LEG])
{
    uint32_t excess_before = leg.went_left ? SHORT_LEG - leg.size : 0;
    bool has_room = target->missing >= SHORT_LEG;
    uint8_t *start = advance_target(target, leg.size, leg.went_left);
    if (has_room)
        memcpy(start - excess_before, buffer, SHORT_LEG);
    else
        memcpy(start, buffer + excess_before, leg.size);
}

void write_trails(Trails *trails)
{
    uint8_t padded[CELL_BYTES + SHORT_LEG + CELL_BYTES] = {0}, *buffer = padded + CELL_BYTES;
    Target *targets = trails->targets;
    const uint32_t *users = trails->users, user_count = trails->user_count;
    for (uint32_t number = 0, user = 0; number < trails->leg_count; number++) {
        Leg leg = trails->legs[number];
        const uint8_t *spelt = NULL; /* a long leg's first copy, from which the others are made */
        if (leg.size <= SHORT_LEG)
            spell_short_leg(trails->cells, leg, buffer);
        for (uint32_t stop = user + leg.users; user < stop; user++) {
            __builtin_prefetch(targets[users[smaller(user + LOOKAHEAD, user_count - 1)]].next, 1);
            Target *target = &targets[users[user]];
            if (!target->next)
                continue;
            if (leg.size <= SHORT_LEG) {
                write_short_leg(target, leg, buffer);
                continue;
            }
            uint8_t *start = advance_target(target, leg.size, leg.went_left);
            if (spelt)
                memmove(start, spelt, leg.size);
            else
                spell_long_leg(trails->cells, leg, start);
            spelt = start;
        }
    }
    trails->cell_count = trails->leg_count = trails->user_count = trails->trail_count = 0;
}
