// Fix, propagate and repair (Salvagnin, Roberti and Fischetti). The integers are fixed one by one,
// with propagation. Where no value works the dive goes on all the same, and local search mends the
// rows afterwards. Each turn takes the next of several strategies.
#include "search/heuristics/heuristic.h"
#include "search/heuristics/kit/box.h"
#include "search/heuristics/lp_free/moves.h"
#include "search/heuristics/neighborhoods/completion.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/state.h"

enum { TRIES_PER_ROW = 8, FARTHEST_STEP = 3000 };

typedef enum { IN_ORDER, AT_RANDOM, BY_CHOICES } Order;
typedef enum { LOOSE, CHEAP, DEAR, LOW, HIGH, GUIDED } Preference;

typedef struct {
    Order order;
    Preference preference;
} Strategy;

static const Strategy blind[] = {{BY_CHOICES, CHEAP}, {IN_ORDER, LOOSE}, {BY_CHOICES, LOOSE},
                                 {IN_ORDER, DEAR},    {IN_ORDER, LOW},   {AT_RANDOM, LOOSE},
                                 {IN_ORDER, HIGH},    {AT_RANDOM, CHEAP}};
static const Strategy guided[] = {{BY_CHOICES, GUIDED}, {AT_RANDOM, GUIDED}, {IN_ORDER, GUIDED}};

typedef struct {
    int blind_turns, guided_turns;
} Rota;

typedef struct {
    Search *search;
    const Kit *kit;
    Box box;
    Preference preference;
    bool shuffled;
    int64_t deadline; // after it nothing is tried and undone
} Dive;

// How many more rows object to raising the variable than to lowering it. A row counts for more the
// more of its slack one step would take.
static double objection(const Box *box, Var var) {
    double sum = 0;
    SHEET_EACH (entry, box->sheet, var) {
        double coef = fabs(entry->coef);
        int against = 2 * entry->row + (entry->coef < 0);
        sum += coef / (coef + MAX(box->sides[against].slack, 0)) -
               coef / (coef + MAX(box->sides[against ^ 1].slack, 0));
    }
    box->engine->work += 1 + sheet_degree(box->sheet, var);
    return sum;
}

static double preferred_value(const Dive *dive, Var var) {
    const Box *box = &dive->box;
    if (dive->preference == GUIDED) {
        double noise = 0.1 + 0.8 * random_unit(&box->engine->random);
        return box_clamp(box, var, floor(dive->kit->guide.at[var] + noise));
    }
    double cost = box->sheet->costs[var];
    bool up = dive->preference == HIGH;
    if (dive->preference <= DEAR)
        up = dive->preference == LOOSE || cost == 0 ? objection(box, var) < 0
                                                    : (cost < 0) == (dive->preference == CHEAP);
    double bound = up ? box_upper(box, var) : box_lower(box, var);
    return fabs(bound) < 1e5 ? bound : box_clamp(box, var, 0);
}

// Tries values ever further from the preferred one.
static void settle(Dive *dive, Var var) {
    Box *box = &dive->box;
    double value = preferred_value(dive, var);
    if (box->engine->work < dive->deadline) {
        if (box_fix(box, var, value))
            return;
        for (int step = 1; step < FARTHEST_STEP; step *= 3) {
            if (value + step <= box_upper(box, var) && box_fix(box, var, value + step))
                return;
            if (value - step >= box_lower(box, var) && box_fix(box, var, value - step))
                return;
        }
    }
    box_force(box, var, value);
}

// Whether the row asks for at least one of some 0-1 variables, and has none yet.
static bool is_open_choice(const Box *box, const SheetRow *row) {
    double sign = row->lower > 0 ? 1 : row->upper < 0 ? -1 : 0;
    int k = 0;
    for (; k < row->size; k++) {
        Var var = row->terms[k].var;
        if (sign * row->terms[k].coef <= 0 || !box->engine->vars[var].boolean ||
            box_lower(box, var) > 0)
            break;
    }
    box->engine->work += 1 + k / 2;
    return k == row->size;
}

// The rows that setting the variable would leave with nothing more to ask.
static int rows_served(const Box *box, Var var) {
    int count = 0;
    SHEET_EACH (entry, box->sheet, var)
        count += box->sides[2 * entry->row + (entry->coef > 0)].slack < INFINITY;
    box->engine->work += 1 + sheet_degree(box->sheet, var) / 2;
    return count;
}

static double price_of_choosing(const Dive *dive, Var var) {
    const Box *box = &dive->box;
    double noise = dive->shuffled ? random_unit(&box->engine->random) : 0.5;
    if (dive->preference == GUIDED)
        return -(dive->kit->guide.at[var] + 1e-3 / (1 + dive->kit->regret.at[var])) * (0.5 + noise);
    if (dive->preference == CHEAP)
        return (box->sheet->costs[var] + 1e-6) * (2 + noise) / (1 + rows_served(box, var));
    return objection(box, var) + noise;
}

static void choose(Dive *dive, const SheetRow *row) {
    Box *box = &dive->box;
    for (int tries = 0; tries < TRIES_PER_ROW && is_open_choice(box, row); tries++) {
        Var best = NO_VAR;
        double least = INFINITY;
        for (int k = 0; k < row->size; k++) {
            Var var = row->terms[k].var;
            double price = box_is_open(box, var) ? price_of_choosing(dive, var) : INFINITY;
            best = price < least ? var : best;
            least = MIN(least, price);
        }
        box->engine->work += row->size / 2;
        if (best == NO_VAR || box_fix(box, best, 1))
            return;
        if (!box_fix(box, best, 0))
            box_force(box, best, 1);
    }
}

static void make_choices(Dive *dive) {
    const Sheet *sheet = dive->box.sheet;
    Engine *engine = dive->box.engine;
    IntVec rows = {0};
    for (int i = 0; i < sheet->rows.size; i++) // the short rows first
        VEC_PUSH(rows, (i + sheet->long_count) % sheet->rows.size);
    if (dive->shuffled)
        shuffle(&rows, &engine->random);
    for (int i = 0; i < rows.size && engine->work < dive->deadline && search_poll(dive->search);
         i++)
        choose(dive, &sheet->rows.at[rows.at[i]]);
    VEC_FREE(rows);
}

static void fix_integers(Dive *dive, Order order) {
    const Sheet *sheet = dive->box.sheet;
    IntVec vars = {0};
    VEC_APPEND(vars, sheet->integers.at, sheet->integers.size);
    if (order == AT_RANDOM)
        shuffle(&vars, &dive->box.engine->random);
    if (order == BY_CHOICES)
        make_choices(dive);
    // What the guide leaves at its lower bound decides least, and can still mend a row at the end.
    for (int pass = dive->preference != GUIDED; pass < 2; pass++)
        for (int i = 0; i < vars.size && search_poll(dive->search); i++) {
            Var var = vars.at[i];
            if (box_is_open(&dive->box, var) &&
                (pass == 1 || dive->kit->guide.at[var] > box_lower(&dive->box, var) + 0.4))
                settle(dive, var);
        }
    VEC_FREE(vars);
}

static void repair(Search *search, const Turn *turn, const double *point) {
    Walker *walker = walker_create(&turn->kit->sheet, search->engine);
    walker->gait = random_below(&search->engine->random, 6);
    walker_place(walker, point);
    moves_search(walker, search, turn->kit, search->engine->work + turn->budget / 2);
    walker_destroy(walker);
}

static Strategy next_strategy(Rota *rota, const Kit *kit, bool first, bool *shuffled) {
    if (kit->guide.size > 0 && rota->guided_turns <= (first ? 2 : 6) * rota->blind_turns) {
        *shuffled = rota->guided_turns >= COUNT_OF(guided);
        return guided[rota->guided_turns++ % COUNT_OF(guided)];
    }
    *shuffled = rota->blind_turns >= COUNT_OF(blind);
    return blind[rota->blind_turns++ % COUNT_OF(blind)];
}

static void run(Search *search, const Turn *turn) {
    Kit *kit = turn->kit;
    Dive dive = {.search = search,
                 .kit = kit,
                 .box = box_create(&kit->sheet, search->engine),
                 .deadline = search->engine->work + turn->budget};
    Strategy strategy = next_strategy(turn->state, kit, !incumbent_best(search), &dive.shuffled);
    dive.preference = strategy.preference;
    fix_integers(&dive, strategy.order);
    double *point = NEW_ARRAY(double, kit->sheet.var_count);
    for (Var var = 0; var < kit->sheet.var_count; var++)
        point[var] = box_clamp(&dive.box, var, kit->guide.size > 0 ? kit->guide.at[var] : 0);
    bool sound = dive.box.given_up == 0;
    box_free(&dive.box);
    if (!search_must_stop(search) && !(sound && completion_solve(search, kit, point)))
        repair(search, turn, point);
    free(point);
}

static void *create(Search *search) {
    (void)search;
    return NEW(Rota);
}

static double promise(const Search *search, const Kit *kit) {
    return (incumbent_best(search) && kit->guide.size == 0 ? 0.5 : 1) *
           (search->has_theories ? 0.2 : 1);
}

const Heuristic fix_propagate_heuristic = {
    .name = "fix and propagate",
    .option = offsetof(Options, fix_propagate),
    .promise = promise,
    .create = create,
    .destroy = free,
    .run = run,
};
