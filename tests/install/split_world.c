// The even ranks solve the first file and the odd ranks the second, on communicators of their own.
#include <coppice/coppice.h>

#include <mpi.h>
#include <stdio.h>

static coppice_code lead(coppice_solver *solver, const char *path) {
    coppice_code code = coppice_read(solver, path);
    if (!code)
        code = coppice_solve(solver);
    printf("%g on %d ranks\n", coppice_result_of(solver)->objective, coppice_rank_count(solver));
    return code;
}

int main(int count, char **words) {
    MPI_Init(&count, &words);
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm half;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);

    coppice_solver *solver = coppice_create();
    coppice_code code = coppice_join(solver, &half);
    if (!code)
        code =
            coppice_is_leader(solver) ? lead(solver, words[1 + rank % 2]) : coppice_serve(solver);
    if (code)
        fprintf(stderr, "%s\n", coppice_message(solver));
    coppice_destroy(solver);

    MPI_Barrier(half); // MPI is still the caller's
    MPI_Finalize();
    return code != COPPICE_OK;
}
