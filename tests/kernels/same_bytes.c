/* Codes each named file with every coder, checks that it decodes, and writes out the bodies.
 * .ci/arm compares that output between processors, and between the twins. */
#include <stdio.h>

#include "crc32c.h"
#include "codec/decode/decode.h"
#include "codec/encode/encode.h"

#define MOST_TEXT (4 << 20)
#define MOST_FORCED (1 << 17)

static uint8_t text[MOST_TEXT], body[2 * MOST_TEXT], decoded[MOST_TEXT];

static Status read_body(void *context, uint32_t offset, uint32_t size, uint8_t *into)
{
    memcpy(into, (const uint8_t *)context + offset, size);
    return OK;
}

static Status round_trip(uint32_t size, Coder coder, Workspace *workspace)
{
    BodySource source = {.read = read_body,
                         .context = body,
                         .text_size = size,
                         .text_crc = crc32c(0, text, size),
                         .coder = coder};
    EncodeOptions options = {.coder = coder, .indexed = true, .bucket_runs = 2048};
    TRY(encode_block(text, size, source.text_crc, options, workspace));
    for (const BitWriter *part = workspace->parts; part < workspace->parts + BODY_PARTS; part++) {
        if (part->size)
            memcpy(body + source.body_size, part->bytes, part->size);
        source.body_size += (uint32_t)part->size;
    }
    fwrite(body, 1, source.body_size, stdout);
    Status status = decode_block(&source, workspace, true, 1, decoded);
    free(source.buffer);
    return status == OK && memcmp(text, decoded, size) ? MALFORMED : status;
}

int main(int count, char **names)
{
    Workspace workspace = {0};
    fprintf(stderr, "%s twins\n", cpu_has_vectors ? "vector" : "portable");
    for (int i = 1; i < count; i++) {
        FILE *file = fopen(names[i], "rb");
        uint32_t size = file ? (uint32_t)fread(text, 1, MOST_TEXT, file) : 0;
        for (Coder coder = TEXT_HUFFMAN; coder < CODER_LIMIT; coder++) {
            /* Two of the coders go by words, which few of these files would be large enough for. */
            workspace.forced_delimiters =
                coder <= LINE_HUFFMAN && size < MOST_FORCED ? " ,\n" : NULL;
            if (!size || round_trip(size, coder, &workspace) != OK) {
                fprintf(stderr, "%s: coder %d failed\n", names[i], coder);
                return 1;
            }
        }
        fclose(file);
    }
    return 0;
}
