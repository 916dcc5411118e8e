// The dual ratio test: Harris's, with bound flips.
#include "lp/warm/tableau.h"

enum { FIRST_BLOCK = 64, BLOCK = 512 };

static const double least_rate = 1e-9;

typedef struct {
    double sign, slope;
    double limit; // of the step, as far as is known
    Breakpoint *next;
} Listing;

static inline void list_block(const Warm *warm, const RowEntry *row, int size, Listing *listing) {
    static const double direction_of[PINNED + 1] = {[LP_AT_LOWER] = 1, [LP_AT_UPPER] = -1};
    const uint8_t *place = warm->now.place;
    const double *reduced = warm->now.reduced, sign = listing->sign, limit = listing->limit;
    Breakpoint *next = listing->next;
    for (int k = 0; k < size; k++) {
        int j = row[k].variable;
        double alpha = sign * row[k].alpha;
        double direction = place[j] == LP_FREE ? copysign(1, alpha) : direction_of[place[j]];
        double rate = alpha * direction, room = reduced[j] * direction;
        *next = (Breakpoint){j, rate, room};
        next += (rate > least_rate) & (room <= limit * rate);
    }
    listing->next = next;
}

// No step passes a breakpoint whose flip would take the whole slope.
static void limit_step(const Warm *warm, const Breakpoint *point, Listing *listing) {
    for (; point < listing->next; point++) {
        double range = warm->upper[point->variable] - warm->lower[point->variable];
        double room = MAX(point->room, 0) + DUAL_TOLERANCE;
        if ((point->rate * range > listing->slope) & (room < listing->limit * point->rate))
            listing->limit = room / point->rate;
    }
}

VECTORIZED static void flag_near(const double *restrict alphas, const double *restrict reduced,
                                 double limit, int size, uint8_t *restrict flags) {
    for (int j = 0; j < size; j++) {
        double rate = fabs(alphas[j]);
        flags[j] = (rate > least_rate) & (fabs(reduced[j]) - DUAL_TOLERANCE <= limit * rate);
    }
}

static void list_dense_part(Warm *warm, Listing *listing) {
    for (int first = 0, size; first < warm->n; first += size) {
        uint8_t flags[BLOCK + 8];
        RowEntry near[BLOCK + 8];
        int count = 0;
        size = MIN(MIN(first + FIRST_BLOCK, BLOCK), warm->n - first);
        flag_near(warm->alphas + first, warm->now.reduced + first, listing->limit, size, flags);
        memset(flags + size, 0, 8);
        for (int k = 0; k < size; k += 8) {
            uint64_t any;
            memcpy(&any, flags + k, sizeof any);
            for (int i = k; any && i < k + 8; i++) {
                near[count].variable = first + i;
                count += flags[i];
            }
        }
        for (int k = 0; k < count; k++)
            near[k].alpha = warm->alphas[near[k].variable];
        const Breakpoint *start = listing->next;
        list_block(warm, near, count, listing);
        limit_step(warm, start, listing);
        warm->work += size / 4 + 5 * count;
    }
}

int ratio_test_list(Warm *warm, double sign, double slope) {
    Listing listing = {sign, slope, INFINITY, warm->breakpoints};
    for (int first = 0, size; first < warm->row_size; first += size) {
        const Breakpoint *start = listing.next;
        size = MIN(first + FIRST_BLOCK, warm->row_size - first);
        list_block(warm, warm->row + first, size, &listing);
        if (first + size < warm->row_size || warm->row_is_dense)
            limit_step(warm, start, &listing);
    }
    if (warm->row_is_dense)
        list_dense_part(warm, &listing);
    warm->work += 2LL * warm->row_size;
    return (int)(listing.next - warm->breakpoints);
}

// The longest dual step that takes no reduced cost beyond its tolerance.
static double harris_step(const Breakpoint *points, int count) {
    double step = INFINITY;
    for (int k = 0; k < count; k++)
        if (points[k].room + DUAL_TOLERANCE < step * points[k].rate)
            step = (points[k].room + DUAL_TOLERANCE) / points[k].rate;
    return step;
}

// Moves the breakpoints within `step` to the front, and takes their flips off the slope.
static int pass_breakpoints(Warm *warm, Breakpoint *points, int count, double step, double *slope) {
    int passed = 0;
    for (int k = 0; k < count; k++) {
        if (points[k].room > step * points[k].rate)
            continue;
        *slope -=
            points[k].rate * (warm->upper[points[k].variable] - warm->lower[points[k].variable]);
        SWAP(points[passed], points[k]);
        passed++;
    }
    warm->work += 3LL * count;
    return passed;
}

// Narrows the breakpoints down to about those that the step can reach.
static int reachable(Warm *warm, int count, double slope) {
    Breakpoint *points = warm->breakpoints;
    double step = MAX(harris_step(points, count), 1e-9);
    int passed = 0;
    while (passed < count && slope > 0) {
        passed += pass_breakpoints(warm, points + passed, count - passed, step, &slope);
        step *= 8;
    }
    return slope > warm->tolerance ? 0 : passed;
}

static int steepest(const Breakpoint *points, int first, int end) {
    int best = first;
    for (int k = first + 1; k < end; k++)
        best = points[k].rate > points[best].rate ? k : best;
    return best;
}

int ratio_test_choose(Warm *warm, double sign, double slope, int *flips) {
    Breakpoint *points = warm->breakpoints;
    int count = reachable(warm, ratio_test_list(warm, sign, slope), slope);
    if (count == 0)
        return -1;
    int chosen = -1;
    double largest = 0;
    for (int first = 0, end; first < count && slope > 0; first = end) {
        double step = harris_step(points + first, count - first);
        end = first + MAX(pass_breakpoints(warm, points + first, count - first, step, &slope), 1);
        int best = steepest(points, first, end);
        // A longer step is worth a smaller pivot, but not a much smaller one.
        if (points[best].rate >= MIN(0.1 * largest, 0.1)) {
            chosen = best;
            *flips = first;
        }
        largest = MAX(largest, points[best].rate);
    }
    return chosen;
}
