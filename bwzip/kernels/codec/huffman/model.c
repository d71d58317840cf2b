/* Writes and reads a Model. Reading trusts nothing. */
#include "model.h"

#include "huffman.h"
#include "huffman_coder.h"

/* "No code" is stored as the longest length plus one, since rare classes come and go. */
#define NO_CODE (MAX_CODE_BITS + 1)

#define MAX_TAIL_BITS 28 /* enough for a run of MAX_TEXT_SIZE */
#define MAX_RANK_BITS 7

/* The widths of fields. */
#define BAND_COUNT_BITS 8
#define TABLE_COUNT_BITS 4
#define SELECTOR_LENGTH_BITS 3
_Static_assert(1 << TABLE_COUNT_BITS == MAX_TABLES, "any value is in range");
_Static_assert((1 << SELECTOR_LENGTH_BITS) - 1 == MAX_SELECTOR_BITS, "any value is in range");

bool model_list_classes(Model *model)
{
    uint32_t count = 0, rank = 0;
    for (const RankBand *band = model->bands; band < model->bands + model->band_count; band++) {
        if (count + band->steps + 1 > MAX_TOKEN_CLASSES || rank + (1u << band->rank_bits) > 256)
            return false;
        for (uint32_t step = 0; step <= band->steps; step++) {
            uint32_t zeros_bits = step < band->steps ? ladder_bits(step) : band->tail_bits;
            model->classes[count++] = (TokenClass){
                .zeros_base = ladder_base(step),
                .zeros_mask = (1u << zeros_bits) - 1,
                .rank_base = (uint8_t)rank,
                .rank_mask = (uint8_t)((1u << band->rank_bits) - 1),
                .rank_bits = band->rank_bits,
                .extra_bits = (uint8_t)(band->rank_bits + zeros_bits),
            };
        }
        rank += 1u << band->rank_bits;
    }
    model->class_count = count;
    return count >= 2;
}

static uint32_t stored_length(uint8_t length)
{
    return length ? length : NO_CODE;
}

/* A length is stored as its change from this one: that of the same class in the table before, or in
 * the first table that of the class before. The changes 0, 1, -1, 2, ... are folded to 0, 1, 2, 3.
 */
static int32_t expected_length(const Model *model, uint32_t table, uint32_t class_)
{
    if (table)
        return (int32_t)stored_length(model->code_lengths[table - 1][class_]);
    return class_ ? (int32_t)stored_length(model->code_lengths[0][class_ - 1]) : 1;
}

void huffman_write_model(const void *memory, BitWriter *writer)
{
    const Model *model = memory;
    put_bits(writer, model->band_count - 1, BAND_COUNT_BITS);
    for (const RankBand *band = model->bands; band < model->bands + model->band_count; band++) {
        put_number(writer, band->rank_bits, 0);
        put_number(writer, band->steps, 1);
        put_number(writer, band->tail_bits, 1);
    }
    put_bits(writer, model->table_count - 1, TABLE_COUNT_BITS);
    for (uint32_t table = 0; table < model->table_count; table++) {
        for (uint32_t class_ = 0; class_ < model->class_count; class_++) {
            int32_t change = (int32_t)stored_length(model->code_lengths[table][class_]) -
                             expected_length(model, table, class_);
            put_number(writer, (uint32_t)(change > 0 ? 2 * change - 1 : -2 * change), 0);
        }
        for (uint32_t next = 0; model->table_count > 1 && next < model->table_count; next++)
            put_bits(writer, model->selector_lengths[table][next], SELECTOR_LENGTH_BITS);
    }
}

static Status read_table(Model *model, BitReader *reader, uint32_t table)
{
    for (uint32_t class_ = 0; class_ < model->class_count; class_++) {
        int32_t folded = (int32_t)get_number(reader, 0, 0, 2 * NO_CODE);
        int32_t change = folded % 2 ? (folded + 1) / 2 : -folded / 2;
        int32_t length = expected_length(model, table, class_) + change;
        length = (int32_t)within(reader, (uint32_t)length, 1, NO_CODE);
        model->code_lengths[table][class_] = length == NO_CODE ? 0 : (uint8_t)length;
    }
    if (!huffman_is_complete(model->code_lengths[table], model->class_count, MAX_CODE_BITS))
        return MALFORMED;
    if (model->table_count == 1)
        return OK;
    uint8_t *lengths = model->selector_lengths[table];
    for (uint32_t next = 0; next < model->table_count; next++)
        lengths[next] = (uint8_t)get_bits(reader, SELECTOR_LENGTH_BITS);
    return huffman_is_complete(lengths, model->table_count, MAX_SELECTOR_BITS) ? OK : MALFORMED;
}

Status huffman_read_model(void *memory, BitReader *reader)
{
    Model *model = memory;
    model->band_count = get_bits(reader, BAND_COUNT_BITS) + 1;
    for (RankBand *band = model->bands; band < model->bands + model->band_count; band++) {
        band->rank_bits = (uint8_t)get_number(reader, 0, 0, MAX_RANK_BITS);
        band->steps = (uint8_t)get_number(reader, 1, 0, LADDER_STEPS - 1);
        band->tail_bits = (uint8_t)get_number(reader, 1, 0, MAX_TAIL_BITS);
    }
    if (!model_list_classes(model))
        return MALFORMED;
    model->table_count = get_bits(reader, TABLE_COUNT_BITS) + 1;
    for (uint32_t table = 0; table < model->table_count; table++)
        TRY(read_table(model, reader, table));
    return OK;
}
