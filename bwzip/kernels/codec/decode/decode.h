#ifndef BWZIP_DECODE_H
#define BWZIP_DECODE_H

#include "codec/base/pieces.h"
#include "codec/base/workspace.h"

/* Fills text[0..source->text_size). `audit` also recomputes what only a search reads. */
Status decode_block(BodySource *source, Workspace *workspace, bool audit, int threads,
                    uint8_t *text);

#endif
