#include "model/wide_terms.h"

static int compare_variables(const void *a, const void *b) {
    return ORDER(((const WideTerm *)a)->var, ((const WideTerm *)b)->var);
}

int wide_terms_normalize(WideTerm *terms, int size) {
    for (int i = 1; i < size; i++)
        if (terms[i].var < terms[i - 1].var) {
            qsort(terms, (size_t)size, sizeof *terms, compare_variables);
            break;
        }
    int kept = 0;
    for (int i = 0; i < size;) {
        WideTerm total = terms[i++];
        for (; i < size && terms[i].var == total.var; i++) {
            num_add(&total.coef, &total.coef, &terms[i].coef);
            num_free(&terms[i].coef);
        }
        if (num_sign(&total.coef) != 0)
            terms[kept++] = total;
    }
    return kept;
}
