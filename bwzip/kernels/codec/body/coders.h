/* The entropy coder that belongs to each value of the envelope's `Coder`. */
#ifndef BWZIP_CODERS_H
#define BWZIP_CODERS_H

#include "codec/base/entropy_coder.h"

const EntropyCoder *entropy_coder_of(Coder coder);

#endif
