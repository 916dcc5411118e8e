// What the workers have learned for each other: two logs, of lemmas and of pseudocost observations,
// which each worker reads on from its cursor with every lease.
//
// Lemmas enter without repeats, against a credit that grows with the work done, so their traffic
// does not grow with the workers. When their log is full, its older half goes. Observations enter
// in sums that grow with what is known of their variable, and only until it is well known, which
// bounds that log by the size of the model.
//
// Beside the logs lies the latest footing, which each worker gets once.
#pragma once

#include "base/table.h"
#include "wire/message.h"

enum { NO_AUTHOR = -1 };

typedef struct {
    int start, size; // in `lemmas`
    int author;
    uint32_t hash;
} Entry;

typedef struct {
    int64_t lemma; // counts the dropped ones too
    int observation;
    int64_t footing; // the number of the last that the worker has
} Cursor;

typedef struct {
    Pseudocost sum; // not yet in the log
    float logged;   // observations that are
    int author;     // of all in the sum, or NO_AUTHOR
} Gathering;

typedef struct {
    Findings log;
    VEC(Entry) entries;
    int64_t dropped;
    Table index;      // of `entries`
    IntVec observers; // the author of each observation
    Census census;
    VEC(Gathering) gatherings; // by variable
    double rate;               // bytes of lemmas in a second
    double credit;             // bytes
    ByteVec footing;           // from put_footing
    FootingStage footing_stage;
    int64_t footings; // so far
} Exchange;

Exchange exchange_create(const Model *model, const Options *options);
void exchange_free(Exchange *exchange);

// One of `workers` has done this much work.
void exchange_earn(Exchange *exchange, int64_t work, int workers);
// How many bytes of lemmas to ask of a worker.
int exchange_quota(const Exchange *exchange, int workers);

// Returns the number of lemmas taken. Those of NO_AUTHOR cost no credit.
int exchange_publish(Exchange *exchange, const Findings *findings, int author);
// Appends a bounded amount of what others have published since the cursor, and moves it on.
void exchange_read(const Exchange *exchange, Cursor *cursor, int reader, Findings *findings);

// Takes the bytes.
void exchange_set_footing(Exchange *exchange, FootingStage stage, ByteVec *footing);
