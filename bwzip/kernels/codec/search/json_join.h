/* Which values of several keys stand in the same line, from the index alone. */
#ifndef BWZIP_JSON_JOIN_H
#define BWZIP_JSON_JOIN_H

#include "json_proof.h"

/* After a proof for several names: adds an object such as {"0":"a","1":7} for each combination of
 * values, whose keys are the names' numbers. It has a row for each of its lines, though not that
 * line's own. Lines with none of the names are left out, and an object may be listed twice. */
Status join_values(const Proof *proof, Leaves *objects);

#endif
