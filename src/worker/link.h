// What a worker is given: the way to its masters, and jobs of its own process.
#pragma once

#include "wire/message.h"

// How a worker reaches its masters.
typedef struct {
    Transport *clock;                            // for its time and its charges only
    void (*send)(void *context, Packet *packet); // takes the reference
    // Passes the packets that have arrived to worker_receive. It is called during the search.
    void (*listen)(void *context);
    void *context;
    const coppice_theory *const *theories; // foreign ones, for the jobs that come by message
    int theory_count;
} WorkerLink;

// A job in this process. What it points to must last until the dismissal, or the worker's end.
typedef struct {
    int64_t number;
    const Model *model;
    const Options *options;
    const Solution *known; // or NULL
    FILE *trace;           // or NULL
    const coppice_theory *const *theories;
    int theory_count;
    PseudocostVec *legacy; // receives its search's pseudocosts at the dismissal; or NULL
} WorkerJob;
