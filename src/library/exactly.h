// The option `exact`. The content's model stays in doubles, where the program can read and change
// it, and each solve or check works on an exact copy.
#pragma once

#include "library/handle.h"

// Makes the copy anew, or drops it if the option is off or the model is exact already. It clears
// the result, which belongs to the last copy.
void exactly_renew(coppice_solver *solver);

// The model that the result's solutions belong to.
static inline const Model *answered_model(const coppice_solver *solver) {
    const Content *content = &solver->content;
    return content->exact_copy.exact ? &content->exact_copy : &content->model;
}

// The program's start, in the copy's terms. The caller frees it.
Start exactly_restate_start(const coppice_solver *solver);
