#include "presolve/conflicts.h"

#include "presolve/activity.h"

// Adds the binaries that each take more than half of the room on a side of the row.
static void extract(Conflicts *graph, Problem *p, int row, int sign) {
    Constraint *constraint = &p->rows.at[row];
    double room = row_limit(constraint, sign) - row_least(p, constraint, sign);
    if (room >= 2 * constraint->activity.widest)
        return;
    Clique clique = {.start = graph->literals.size, .row = room == 1 ? row : -1, .sign = sign};
    VEC_EACH (entry, constraint->line) {
        bool heavy = 2 * fabs(entry->coef) > room + p->tolerance &&
                     column_is_binary(&p->columns.at[entry->index]);
        if (heavy)
            VEC_PUSH(graph->literals, lit_of(entry->index, sign * entry->coef > 0));
        if (!heavy || fabs(entry->coef) != 1)
            clique.row = -1;
    }
    p->work += constraint->line.size;
    clique.size = graph->literals.size - clique.start;
    if (clique.size >= 2)
        VEC_PUSH(graph->cliques, clique);
    else
        graph->literals.size = clique.start;
}

static void index_by_literal(Conflicts *graph, int literal_count) {
    graph->first = NEW_ARRAY(int, literal_count + 1);
    graph->occurrences = NEW_ARRAY(int, graph->literals.size);
    graph->degrees = NEW_ARRAY(int64_t, literal_count);
    VEC_EACH (literal, graph->literals)
        graph->first[*literal]++;
    for (Lit literal = 0; literal < literal_count; literal++)
        graph->first[literal + 1] += graph->first[literal];
    for (int index = graph->cliques.size - 1; index >= 0; index--) {
        const Clique *clique = &graph->cliques.at[index];
        for (int i = 0; i < clique->size; i++) {
            Lit literal = graph->literals.at[clique->start + i];
            graph->occurrences[--graph->first[literal]] = index;
            graph->degrees[literal] += clique->size;
        }
    }
}

void conflicts_build(Conflicts *graph, Problem *p) {
    *graph = (Conflicts){0};
    for (int row = 0; row < p->rows.size; row++)
        EACH_SIGN (sign)
            if (p->rows.at[row].line.size >= 2 && row_is_plain(&p->rows.at[row]))
                extract(graph, p, row, sign);
    index_by_literal(graph, 2 * p->columns.size);
    graph->literal_marks = NEW_ARRAY(int, 2 * p->columns.size);
    graph->clique_marks = NEW_ARRAY(int, graph->cliques.size);
    p->work += p->rows.size + graph->literals.size;
}

void conflicts_free(Conflicts *graph) {
    VEC_FREE(graph->cliques);
    VEC_FREE(graph->literals);
    free(graph->first);
    free(graph->occurrences);
    free(graph->degrees);
    free(graph->literal_marks);
    free(graph->clique_marks);
}

// Marks the literal's neighbours, and lists those that had no mark if `found` is given.
static void mark_neighbours(Conflicts *graph, Problem *p, Lit literal, IntVec *found) {
    for (int at = graph->first[literal]; at < graph->first[literal + 1]; at++) {
        const Clique *clique = &graph->cliques.at[graph->occurrences[at]];
        for (int i = 0; i < clique->size; i++) {
            Lit other = graph->literals.at[clique->start + i];
            if (found && graph->literal_marks[other] != graph->mark)
                VEC_PUSH(*found, other);
            graph->literal_marks[other] = graph->mark;
        }
    }
    p->work += 1 + graph->degrees[literal] / 4;
}

void conflicts_outside(Conflicts *graph, Problem *p, Lit literal, const Clique *clique,
                       IntVec *neighbours) {
    graph->mark++;
    for (int i = 0; i < clique->size; i++) {
        Lit member = graph->literals.at[clique->start + i];
        graph->literal_marks[member] = graph->literal_marks[lit_not(member)] = graph->mark;
    }
    VEC_CLEAR(*neighbours);
    mark_neighbours(graph, p, literal, neighbours);
}

static bool is_in_marked_clique(const Conflicts *graph, Problem *p, Lit literal) {
    int at = graph->first[literal], end = graph->first[literal + 1];
    p->work += 1 + (end - at) / 4;
    while (at < end && graph->clique_marks[graph->occurrences[at]] != graph->mark)
        at++;
    return at < end;
}

void conflicts_filter(Conflicts *graph, Problem *p, Lit literal, IntVec *candidates) {
    // With long cliques, it is cheaper to go through each candidate's cliques than to mark.
    int64_t own_cliques = graph->first[literal + 1] - graph->first[literal];
    bool by_cliques = graph->degrees[literal] > candidates->size * own_cliques;
    graph->mark++;
    if (by_cliques)
        for (int at = graph->first[literal]; at < graph->first[literal + 1]; at++)
            graph->clique_marks[graph->occurrences[at]] = graph->mark;
    else
        mark_neighbours(graph, p, literal, NULL);
    int size = 0;
    VEC_EACH (other, *candidates)
        if (by_cliques ? is_in_marked_clique(graph, p, *other)
                       : graph->literal_marks[*other] == graph->mark)
            candidates->at[size++] = *other;
    p->work += 1 + (own_cliques + candidates->size) / 4;
    candidates->size = size;
}
