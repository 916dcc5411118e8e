// Breaks symmetries: a solution must be lexicographically at least its image under each. An
// ordering says so to the search's propagation. Failing that, a row says it of the first few
// columns that the symmetry moves, read as the digits of a number.
#include "presolve/reductions/reductions.h"
#include "presolve/symmetry/detect.h"

enum { MAX_WORK = 3000000, MAX_COMPARED = 400, MAX_RANGE = 4096 };

static void add_comparison(Problem *p, Symmetry *symmetry, const Transfer *transfers) {
    TermVec *terms = &p->scratch;
    double leading = 1; // the first digit's weight
    VEC_CLEAR(*terms);
    for (; symmetry->compared < symmetry->size; symmetry->compared++) {
        const Transfer *digit = &transfers[symmetry->compared];
        const Column *column = &p->columns.at[digit->to];
        double radix = terms->size ? column->upper - column->lower + 1 : 1;
        if (!column->integer || leading * radix > (double)p->request->options->symmetry_weight)
            break;
        if (transfer_is_settled(transfers, symmetry->compared))
            continue;
        leading *= radix;
        VEC_EACH (term, *terms)
            term->coef *= radix;
        VEC_PUSH(*terms, (Term){digit->to, 1});
        VEC_PUSH(*terms, (Term){digit->from, -1});
    }
    append_row(p, terms->at, terms_normalize(terms->at, terms->size), 0, INFINITY);
}

// Propagation moves a bound by as little as 1, so wide ranges are left to a row.
static void add_ordering(Problem *p, Symmetry *symmetry, const Transfer *transfers) {
    int count = 0;
    for (; count < MIN(symmetry->size, MAX_COMPARED); count++) {
        const Column *column = &p->columns.at[transfers[count].to];
        if (!column->integer || column->upper - column->lower > MAX_RANGE)
            break;
    }
    symmetry->compared = count;
    symmetry->ordered = count > 0;
    p->work += count * count / 32;
}

int break_symmetries(Problem *p) {
    Symmetries *symmetries = &p->crossing->symmetries;
    bool orders = p->request->options->presolve_orderings;
    if (!p->nonzeros || p->nonzeros > MAX_WORK / 3) // colouring alone would spend it
        return 0;
    int64_t patience = MIN(1000 * p->nonzeros, orders ? MAX_WORK + 20 * p->nonzeros : MAX_WORK);
    detect_symmetries(p, patience, orders ? 5 * patience : patience, symmetries);
    p->crossing->moves_before_symmetries = p->crossing->forward.moves.size;
    VEC_EACH (symmetry, symmetries->list) {
        const Transfer *transfers = symmetries->transfers.at + symmetry->start;
        if (orders)
            add_ordering(p, symmetry, transfers);
        if (!symmetry->compared)
            add_comparison(p, symmetry, transfers);
    }
    return symmetries->list.size;
}
