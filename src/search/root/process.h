// The course of the root: the choice of the lead, the first LP, and then passes of heuristics and
// cuts, with a restart on a smaller LP between them. It can be taken in steps, and another search's
// footing can stand in for the steps so far.
#pragma once

#include "search/root/footing.h"

typedef struct Process Process;

Process *process_create(void);
void process_destroy(Process *process);

// Sets `root_done`, unless it was stopped. A later call goes on where it stopped.
void root_process(Search *search);
// The next piece of that: the choice of the lead, a slice of the first LP, or a round of cuts.
void root_step(Search *search);
void root_begin_anew(Search *search);
FootingStage root_stage(const Search *search);

// For a footing that has an LP. False if it was stopped, or the LP cannot lead here.
bool root_adopt(Search *search, const Footing *footing);
// At level 0: lets the separators study the LP's model rows, and probe.
void root_prepare_cuts(Search *search);
