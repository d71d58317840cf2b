#include "coders.h"

#include <assert.h>

#include "codec/huffman/huffman_coder.h"
#include "codec/strong/strong_coder.h"

const EntropyCoder *entropy_coder_of(Coder coder)
{
    static const EntropyCoder *const coders[CODER_LIMIT] = {
        [TEXT_HUFFMAN] = &huffman_coder,
        [LINE_HUFFMAN] = &huffman_coder,
        [TEXT_STRONG] = &strong_coder,
        [LINE_STRONG] = &strong_coder,
    };
    assert(coder >= TEXT_HUFFMAN && coder < CODER_LIMIT);
    return coders[coder];
}
