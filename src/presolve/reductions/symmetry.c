// Breaks symmetries with rows. Each says that a solution is lexicographically at least its image
// under one symmetry, in the first few columns that it moves, read as the digits of a number.
#include "presolve/reductions/reductions.h"
#include "presolve/symmetry/detect.h"

enum { MAX_WORK = 3000000 };

// Equal digits before it make the second half of an exchange equal too.
static bool is_settled(const Transfer *transfers, int index) {
    for (int i = 0; i < index; i++)
        if (transfers[i].to == transfers[index].from && transfers[i].from == transfers[index].to)
            return true;
    return false;
}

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
        if (is_settled(transfers, symmetry->compared))
            continue;
        leading *= radix;
        VEC_EACH (term, *terms)
            term->coef *= radix;
        VEC_PUSH(*terms, (Term){digit->to, 1});
        VEC_PUSH(*terms, (Term){digit->from, -1});
    }
    append_row(p, terms->at, terms_normalize(terms->at, terms->size), 0, INFINITY);
}

int add_symmetry_rows(Problem *p) {
    Symmetries *symmetries = &p->crossing->symmetries;
    if (!p->nonzeros || p->nonzeros > MAX_WORK / 3) // colouring alone would spend it
        return 0;
    detect_symmetries(p, p->work + MIN(1000 * p->nonzeros, MAX_WORK), symmetries);
    p->crossing->moves_before_symmetries = p->crossing->forward.moves.size;
    VEC_EACH (symmetry, symmetries->list)
        add_comparison(p, symmetry, symmetries->transfers.at + symmetry->start);
    return symmetries->list.size;
}
