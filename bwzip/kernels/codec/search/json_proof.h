/* Proves from the index alone that a block is sound JSON lines, and reads some keys' values. */
#ifndef BWZIP_JSON_PROOF_H
#define BWZIP_JSON_PROOF_H

#include "branches.h"

#define MAX_WANTED_NAMES 8
#define MAX_KEYS 255
#define NO_KEY 0 /* the label of an opening that no key follows */
#define UNWANTED (-1)

typedef struct {
    const uint8_t *bytes;
    size_t size;
} KeyName;

/* An opening is a row that ends with a comma, perhaps a space, and a quote. */
enum { COMPACT, SPACED, OPENING_KINDS };

typedef struct {
    Rows rows, after_quote;
    size_t first_label; /* its place among the labels of both kinds */
} Openings;

/* One name can be several keys: first in its line, and after each kind of opening. */
typedef struct {
    Rows values;                 /* the rows that end with its colon */
    int name;                    /* the number of a wanted name, or UNWANTED */
    bool is_read;                /* whether it is wanted, or can stand after one that is */
    bool precedes[MAX_KEYS + 1]; /* if it is read: the keys that can stand anywhere after it */
    Tree tree;                   /* if it is read, and several names are wanted */
    size_t first_value;          /* if it is wanted: its tree's leaves are the values from here */
} Key;

/* Starts out zeroed but for the first three members. The block is in line order. */
typedef struct {
    Stepper *stepper;
    const KeyName *names;
    int name_count;

    /* The wanted keys' values as written, with a row for each line. One may be listed twice. */
    Leaves values;
    Key keys[MAX_KEYS + 1]; /* by label */
    uint32_t last_key;
    Openings openings[OPENING_KINDS];
    uint8_t *labels;
    size_t label_count;

    /* Only json_proof.c uses these. */
    Automaton automaton;
    Tree tree, skipped;
    Leaves spelt_key;
    uint8_t *unclaimed;         /* the labels, but NO_KEY where a value has arrived */
    uint64_t quotes, line_ends; /* how many have been accounted for */
} Proof;

/* TOO_COSTLY unless it is proved that every line is one sound object, which holds no other and has
 * no wanted name twice. Whatever the status, `proof_free` follows. */
Status prove_json(Proof *proof);
void proof_free(Proof *proof);

/* The place among the labels of the first of these rows. False unless they are all openings. */
bool find_label(const Proof *proof, Rows rows, size_t *place);

#endif
