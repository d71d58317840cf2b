/* Any bytes as a text: sort and code them, then decode, audit and search the result.
 *
 * Input: a byte that picks the coder, the delimiters and whether to index; a byte each for the runs
 * in a bucket and the sample interval; then the text.
 */
#include "codec/encode/encode.h"
#include "harness.h"
#include "codec/base/survey.h"

static uint8_t *join_parts(const Workspace *workspace, uint32_t *size)
{
    uint8_t *bytes = NULL;
    *size = 0;
    for (const BitWriter *part = workspace->parts; part < workspace->parts + BODY_PARTS; part++) {
        if (part->size) {
            bytes = realloc(bytes, *size + part->size);
            memcpy(bytes + *size, part->bytes, part->size);
            *size += (uint32_t)part->size;
        }
    }
    return bytes;
}

static void require_same_as_sais(const Body *body, const uint8_t *text, EncodeOptions options)
{
    Workspace workspace = {0};
    REQUIRE(encode_block(text, body->text_size, body->text_crc, options, &workspace) == OK);
    uint32_t size;
    uint8_t *bytes = join_parts(&workspace, &size);
    REQUIRE(!workspace.went_by_words && size == body->size && !memcmp(bytes, body->bytes, size));
    free(bytes);
    workspace_free(&workspace);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 4)
        return 0;
    EncodeOptions options = {.coder = coder_from(data[0] >> 1),
                             .indexed = data[0] & 1,
                             .bucket_runs = data[1],
                             .sample_interval = data[2]};
    const uint8_t *text = data + 3;
    Body body = {.text_size = (uint32_t)size - 3,
                 .text_crc = survey_text(text, size - 3).crc,
                 .coder = options.coder,
                 .delimiters = delimiters_from(data[0])};
    Workspace workspace = {.forced_delimiters = body.delimiters};
    Status status = encode_block(text, body.text_size, body.text_crc, options, &workspace);
    REQUIRE(status == OK || (status == INCOMPRESSIBLE && !data[1] && !data[2]));
    if (status == OK) {
        uint8_t *bytes = join_parts(&workspace, &body.size), *decoded = malloc(body.text_size);
        body.bytes = bytes;
        REQUIRE(decode_body(&body, true, decoded) == OK && !memcmp(decoded, text, body.text_size));
        if (body.delimiters)
            require_same_as_sais(&body, text, options);
        else
            require_true_index(&body, text);
        free(decoded);
        free(bytes);
    }
    workspace_free(&workspace);
    return 0;
}
