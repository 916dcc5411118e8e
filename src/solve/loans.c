#include "solve/loans.h"

void borrower_follow(Borrower *borrower, const Loan *loans, Transport *transport,
                     const MasterSetup *job, Master *master) {
    Packet *packet = NULL;
    VEC_RESIZE(borrower->loans, transport->size);
    for (int rank = 1; rank < transport->size; rank++) {
        Loan before = borrower->loans.at[rank], loan = loans[rank];
        if (loan == before || (loan == LOAN_RESTING && before == LOAN_NONE))
            continue;
        borrower->loans.at[rank] = loan;
        if (before == LOAN_NONE) {
            if (!packet)
                packet = message_job(job->number, job->job->reduced, job->job->request.options,
                                     job->job->known);
            transport->send(transport, rank, packet_share(packet));
        }
        if (loan == LOAN_ACTIVE)
            master_join(master, rank, false);
        else if (loan == LOAN_RESTING)
            master_leave(master, rank, ABORT);
        else
            master_dismiss(master, rank);
    }
    packet_release(packet);
}

void borrower_free(Borrower *borrower) {
    VEC_FREE(borrower->loans);
}
