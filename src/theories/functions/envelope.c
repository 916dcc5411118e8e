// Written for the lower edges; `sign` is -1 for the upper ones, which it mirrors.
#include "theories/functions/envelope.h"

enum { MAX_EDGES = 32 };

#define MAX_COORDINATE 1e6 // so that products of two are narrow

typedef struct {
    int64_t x, y;
} Point;

typedef VEC(Point) PointVec;

static void extend_hull(PointVec *hull, Point next) {
    for (; hull->size >= 2; hull->size--) {
        Point a = hull->at[hull->size - 2], b = VEC_LAST(*hull);
        if ((b.y - a.y) * (next.x - a.x) < (next.y - a.y) * (b.x - a.x))
            break;
    }
    VEC_PUSH(*hull, next);
}

// Fails unless every value of the index has a cell with a moderate bound.
static bool find_hull(const Engine *engine, const Lookup *lookup, const Cell *cells, int size,
                      int sign, PointVec *hull) {
    double low = engine->lower[lookup->index], high = -engine->lower[view_negated(lookup->index)];
    int count = 0;
    if (low < -MAX_COORDINATE || high > MAX_COORDINATE || high - low >= size)
        return false;
    for (int i = 0; i < size; i++) {
        int64_t x = cells[i].offset - lookup->shift;
        double y = engine->lower[view_of(cells[i].result) + (sign < 0)];
        if ((double)x < low || (double)x > high || fabs(y) > MAX_COORDINATE)
            continue;
        extend_hull(hull, (Point){x, (int64_t)y});
        count++;
    }
    return count == high - low + 1;
}

// Flat edges are the result's bounds already.
static int learn_edges(Engine *engine, const Lookup *lookup, const PointVec *hull, int sign) {
    Var vars[] = {lookup->result, view_var(lookup->index)};
    int learned = 0;
    for (int i = 0; i + 1 < hull->size; i += 1 + hull->size / MAX_EDGES) {
        Point a = hull->at[i], b = hull->at[i + 1];
        if (a.y == b.y)
            continue;
        int64_t divisor = gcd64(b.x - a.x, b.y - a.y);
        int64_t run = (b.x - a.x) / divisor, rise = (b.y - a.y) / divisor;
        coppice_learn_row(engine, 2, vars, (int64_t[]){sign * run, -rise}, run * a.y - rise * a.x,
                          COPPICE_INFINITY);
        learned++;
    }
    return learned;
}

int envelope_learn(Engine *engine, const Lookup *lookup, const Cell *cells, int size) {
    // A difference has no column in the LP.
    if (view_var(lookup->index) >= engine->model->variables.size)
        return 0;
    int learned = 0;
    PointVec hull = {0};
    for (int sign = 1; sign >= -1; sign -= 2) {
        VEC_CLEAR(hull);
        if (find_hull(engine, lookup, cells, size, sign, &hull))
            learned += learn_edges(engine, lookup, &hull, sign);
    }
    VEC_FREE(hull);
    return learned;
}
