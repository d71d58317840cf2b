/* Any bytes as a body. If the audit accepts them, a search of them must tell the truth.
 *
 * Input: the text size as u16, a byte that picks the coder and the inverse by words, then the body.
 */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 3 || !(data[0] | data[1]))
        return 0;
    Body body = {data + 3, (uint32_t)size - 3,  data[0] | (uint32_t)data[1] << 8,
                 0,        coder_from(data[2]), delimiters_from(data[2])};
    uint8_t *text = calloc(body.text_size, 1);

    /* This build skips every checksum but the text's, which is now made right too. */
    Status status = decode_body(&body, false, text);
    if (status == OK || status == BAD_CHECKSUM) {
        body.text_crc = crc32c(0, text, body.text_size);
        if (decode_body(&body, true, text) == OK)
            require_true_index(&body, text);
    }

    /* Words must accept exactly the bodies that the other inverses accept. */
    if (body.delimiters) {
        status = decode_body(&body, false, text);
        body.delimiters = NULL;
        REQUIRE((decode_body(&body, false, text) == OK) == (status == OK));
    }
    free(text);
    return 0;
}
