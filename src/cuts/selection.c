// Chooses among the pool's violated cuts: the deep and sparse first, and none that is nearly
// parallel to one already chosen.
#include "cuts/pool.h"
#include "cuts/round.h"

#define MAX_COSINE 0.8   // between two cuts of one round
#define LEAST_SHARE 0.01 // of the best score, outliers aside

enum {
    OUTLIERS = 3,
    ROW_OVERHEAD = 10, // what a row costs the LP besides its terms, counted in terms
    NODE_CUTS = 40,
    ROOT_CUTS = 100,
    MAX_EXTRA_CUTS = 2000, // at the root, for a model with many rows
    ROUND_NONZEROS = 1000,
};

// A chosen cut's coefficient, divided by its norm, in the list of its variable.
typedef struct {
    int cut, next;
    double coef;
} Occurrence;

typedef struct {
    int *heads; // by variable: one more than its first occurrence, or 0
    VEC(Occurrence) occurrences;
    DoubleVec cosines; // by chosen cut
} Chosen;

// The depth of the cut among the variables that are free to move against it, less a charge for its
// length. A variable at the bound where its term is least cannot help to satisfy the cut.
static double score_of(const Engine *engine, const Linear *cut, const double *x, double violation) {
    double squares = 0;
    for (int i = 0; i < cut->size; i++) {
        Term term = cut->terms[i];
        double room = term.coef > 0 ? x[term.var] - engine_lower(engine, term.var)
                                    : engine_upper(engine, term.var) - x[term.var];
        if (room > AT_BOUND)
            squares += term.coef * term.coef;
    }
    return violation / sqrt(MAX(squares, 1e-12)) / (cut->size + ROW_OVERHEAD);
}

static RankedVec find_contenders(const CutPool *pool, Engine *engine, const double *x) {
    RankedVec contenders = {0};
    for (int id = 0; id < pool->entries.size; id++) {
        const PoolEntry *entry = &pool->entries.at[id];
        const Linear *cut = entry->cut;
        if (!cut)
            continue;
        double violation = terms_activity(cut->terms, cut->size, x) - cut->upper;
        if (violation > MIN_VIOLATION && violation > MIN_EFFICACY * entry->norm)
            VEC_PUSH(contenders, (Ranked){id, 0, score_of(engine, cut, x, violation)});
    }
    ranked_sort(&contenders);
    engine->work += pool->nonzeros / 6 + pool->entries.size + 20 * (int64_t)contenders.size;
    return contenders;
}

static double greatest_cosine(Chosen *chosen, Engine *engine, const PoolEntry *entry) {
    int64_t steps = chosen->cosines.size + entry->cut->size;
    for (int i = 0; i < entry->cut->size; i++) {
        Term term = entry->cut->terms[i];
        for (int at = chosen->heads[term.var]; at; steps++) {
            const Occurrence *occurrence = &chosen->occurrences.at[at - 1];
            chosen->cosines.at[occurrence->cut] += term.coef * occurrence->coef;
            at = occurrence->next;
        }
    }
    double greatest = 0;
    VEC_EACH (cosine, chosen->cosines) {
        greatest = MAX(greatest, *cosine);
        *cosine = 0;
    }
    engine->work += steps / 4;
    return greatest / entry->norm;
}

static void note_chosen(Chosen *chosen, const PoolEntry *entry) {
    for (int i = 0; i < entry->cut->size; i++) {
        Term term = entry->cut->terms[i];
        VEC_PUSH(chosen->occurrences, (Occurrence){chosen->cosines.size, chosen->heads[term.var],
                                                   term.coef / entry->norm});
        chosen->heads[term.var] = chosen->occurrences.size;
    }
    VEC_PUSH(chosen->cosines, 0);
}

static void choose(CutPool *pool, Engine *engine, const Relaxed *relaxed,
                   const RankedVec *contenders, LinearVec *cuts, int *chosen_by_source) {
    bool root = relaxed->depth == 0;
    int max_count =
        root ? ROOT_CUTS + MIN(relaxed->model_row_count / 2, MAX_EXTRA_CUTS) : NODE_CUTS;
    int64_t nonzeros = (ROUND_NONZEROS + 2 * (int64_t)relaxed->column_count) / (root ? 1 : 4);
    double least_score = LEAST_SHARE * contenders->at[MIN(OUTLIERS, contenders->size - 1)].weight;
    Chosen chosen = {.heads = NEW_ARRAY(int, engine->var_count)};
    VEC_RESERVE(chosen.occurrences, nonzeros);
    VEC_EACH (contender, *contenders) {
        if (chosen.cosines.size == max_count || nonzeros <= 0 || contender->weight < least_score)
            break;
        const PoolEntry *entry = &pool->entries.at[contender->index];
        if (greatest_cosine(&chosen, engine, entry) > MAX_COSINE)
            continue;
        note_chosen(&chosen, entry);
        nonzeros -= entry->cut->size;
        if (entry->source != NO_SOURCE)
            chosen_by_source[entry->source]++;
        VEC_PUSH(*cuts, cut_pool_take(pool, contender->index));
    }
    free(chosen.heads);
    VEC_FREE(chosen.occurrences);
    VEC_FREE(chosen.cosines);
}

void cut_pool_select(CutPool *pool, Engine *engine, const Relaxed *relaxed, LinearVec *chosen,
                     int *chosen_by_source) {
    RankedVec contenders = find_contenders(pool, engine, relaxed->x);
    if (contenders.size > 0)
        choose(pool, engine, relaxed, &contenders, chosen, chosen_by_source);
    VEC_FREE(contenders);
}
