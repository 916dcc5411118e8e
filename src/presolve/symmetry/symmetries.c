#include "presolve/symmetry/symmetries.h"

bool transfer_is_settled(const Transfer *transfers, int index) {
    for (int i = 0; i < index; i++)
        if (transfers[i].to == transfers[index].from && transfers[i].from == transfers[index].to)
            return true;
    return false;
}

static bool image_is_greater(const Transfer *transfers, int count, const Solution *solution) {
    for (int i = 0; i < count; i++) {
        Var to = transfers[i].to, from = transfers[i].from;
        int order = solution->exact
                        ? num_compare(&solution->exact[from], &solution->exact[to])
                        : ORDER(nearbyint(solution->values[from]), nearbyint(solution->values[to]));
        if (order)
            return order > 0;
    }
    return false;
}

// Nums change hands, and are not copied.
static void move_numbers(const Transfer *transfers, int count, Num *numbers, Num *spare) {
    for (int i = 0; numbers && i < count; i++)
        spare[i] = numbers[transfers[i].from];
    for (int i = 0; numbers && i < count; i++)
        numbers[transfers[i].to] = spare[i];
}

// `spare` is scratch of the solution's size.
static void take_image(const Transfer *transfers, int count, Solution *solution, double *spare,
                       Num *spare_exact) {
    for (int i = 0; i < count; i++)
        spare[i] = solution->values[transfers[i].from];
    for (int i = 0; i < count; i++)
        solution->values[transfers[i].to] = spare[i];
    move_numbers(transfers, count, solution->exact, spare_exact);
    move_numbers(transfers, count, solution->limit, spare_exact);
}

void symmetries_arrange(const Symmetries *symmetries, Solution *solution) {
    if (!symmetries->list.size)
        return;
    double *spare = NEW_ARRAY(double, solution->size);
    Num *spare_exact = NEW_ARRAY(Num, solution->size);
    // Every image taken is greater, so this ends. Symmetries that move the highest ranks come last
    // in the list, and go first here, so that it ends soon.
    for (bool moved = true; moved;) {
        moved = false;
        for (int index = symmetries->list.size - 1; index >= 0; index--) {
            const Symmetry *symmetry = &symmetries->list.at[index];
            const Transfer *transfers = symmetries->transfers.at + symmetry->start;
            if (!image_is_greater(transfers, symmetry->compared, solution))
                continue;
            take_image(transfers, symmetry->size, solution, spare, spare_exact);
            moved = true;
        }
    }
    free(spare);
    free(spare_exact);
}

void symmetries_free(Symmetries *symmetries) {
    VEC_FREE(symmetries->list);
    VEC_FREE(symmetries->transfers);
}
