// Each rank joins the launcher again: while its first solver lives, and after that has ended MPI.
#include "coppice/coppice.h"

#include <stdio.h>

static bool is_refused(void) {
    coppice_solver *solver = coppice_create();
    coppice_code code = coppice_join_launcher(solver);
    puts(coppice_message(solver));
    coppice_destroy(solver);
    return code == COPPICE_ERROR_USAGE;
}

int main(void) {
    coppice_solver *first = coppice_create();
    bool right = coppice_join_launcher(first) == COPPICE_OK && is_refused() &&
                 (coppice_is_leader(first) || coppice_serve(first) == COPPICE_OK);
    coppice_destroy(first);
    return right && is_refused() ? 0 : 1;
}
