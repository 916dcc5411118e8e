// Clique merging. A packing row is extended by literals in conflict with all of its own, and then
// replaces the packing rows that it contains. If the row is an equation, such literals are false.
#include "presolve/conflicts.h"
#include "presolve/reductions/reductions.h"

enum { MAX_CLIQUE = 2000 };

typedef struct {
    Problem *p;
    Conflicts graph;
    IntVec candidates, members, contained;
    int *hits; // by clique; all 0 between uses
    int64_t deadline;
} Merger;

static void find_common_neighbours(Merger *m, const Clique *clique) {
    const Lit *literals = m->graph.literals.at + clique->start;
    Lit loneliest = literals[0];
    for (int i = 1; i < clique->size; i++)
        if (m->graph.degrees[literals[i]] < m->graph.degrees[loneliest])
            loneliest = literals[i];
    conflicts_outside(&m->graph, m->p, loneliest, clique, &m->candidates);
    // Neighbours in a row tend to be alike, so the two ends take turns.
    for (int i = 0; i < clique->size && m->candidates.size; i++) {
        Lit literal = literals[i % 2 ? i / 2 : clique->size - 1 - i / 2];
        if (m->p->work >= m->deadline)
            VEC_CLEAR(m->candidates);
        else if (literal != loneliest)
            conflicts_filter(&m->graph, m->p, literal, &m->candidates);
    }
}

static int falsify_candidates(Merger *m) {
    int fixed = 0;
    VEC_EACH (literal, m->candidates)
        fixed += lit_negated(*literal) ? tighten_column(m->p, lit_var(*literal), -1, -1)
                                       : tighten_column(m->p, lit_var(*literal), 1, 0);
    return fixed;
}

static void extend_greedily(Merger *m) {
    while (m->candidates.size && m->p->work < m->deadline) {
        Lit literal = VEC_POP(m->candidates);
        VEC_PUSH(m->members, literal);
        conflicts_filter(&m->graph, m->p, literal, &m->candidates);
    }
}

// Lists the other packing rows within `members`.
static void find_contained(Merger *m, const Clique *own) {
    const Conflicts *graph = &m->graph;
    VEC_CLEAR(m->contained);
    for (int step = 1; step >= -1; step -= 2) { // count, then count back to 0
        VEC_EACH (literal, m->members) {
            for (int at = graph->first[*literal]; at < graph->first[*literal + 1]; at++) {
                int index = graph->occurrences[at];
                const Clique *other = &graph->cliques.at[index];
                m->hits[index] += step;
                if (m->hits[index] == other->size && other != own && other->row >= 0 &&
                    row_only_side(&m->p->rows.at[other->row]))
                    VEC_PUSH(m->contained, index);
            }
            m->p->work += 1 + (graph->first[*literal + 1] - graph->first[*literal]) / 4;
        }
    }
}

static int merge_into(Merger *m, Clique *clique) {
    Problem *p = m->p;
    Constraint *row = &p->rows.at[clique->row];
    VEC_CLEAR(m->members);
    VEC_APPEND(m->members, m->graph.literals.at + clique->start, clique->size);
    extend_greedily(m);
    find_contained(m, clique);
    int added = m->members.size - clique->size;
    if (!m->contained.size && (!added || added > clique->size))
        return 0; // separation will add such a clique if the LP needs it
    for (int i = clique->size; i < m->members.size; i++) {
        bool negated = lit_negated(m->members.at[i]);
        add_to_coef(p, clique->row, lit_var(m->members.at[i]),
                    negated ? -clique->sign : clique->sign);
        set_row_limit(p, clique->row, clique->sign, row_limit(row, clique->sign) - negated);
    }
    VEC_EACH (index, m->contained) {
        Clique *other = &m->graph.cliques.at[*index];
        row->clause &= p->rows.at[other->row].clause;
        remove_row(p, other->row);
        other->row = -1;
    }
    if (added)
        clique->row = -1; // the row now says more
    return m->contained.size + (added > 0);
}

static int visit(Merger *m, Clique *clique, bool any_packing) {
    const Constraint *row = &m->p->rows.at[clique->row];
    bool equation = row_is_equation(row);
    if (!equation && !row_only_side(row))
        return 0;
    find_common_neighbours(m, clique);
    int changes = 0;
    if (equation) {
        changes = falsify_candidates(m);
        VEC_CLEAR(m->candidates);
    }
    return changes + (any_packing ? merge_into(m, clique) : 0);
}

int merge_cliques(Problem *p) {
    Merger m = {.p = p};
    conflicts_build(&m.graph, p);
    m.hits = NEW_ARRAY(int, m.graph.cliques.size);
    m.deadline = work_deadline(p, 40);
    bool any_packing = false;
    VEC_EACH (clique, m.graph.cliques)
        any_packing |= clique->row >= 0 && row_only_side(&p->rows.at[clique->row]);
    int changes = 0;
    VEC_EACH (clique, m.graph.cliques) {
        if (p->work >= m.deadline || problem_halted(p))
            break;
        if (clique->row >= 0 && clique->size <= MAX_CLIQUE)
            changes += visit(&m, clique, any_packing);
    }
    conflicts_free(&m.graph);
    VEC_FREE(m.candidates);
    VEC_FREE(m.members);
    VEC_FREE(m.contained);
    free(m.hits);
    return changes;
}
