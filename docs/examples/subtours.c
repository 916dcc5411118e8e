/* A theory of one tour: the edges for which (tour.edge FROM TO) holds connect all the cities.
 * cc -shared -fPIC subtours.c $(pkg-config --cflags coppice) -o subtours.so */
#include <coppice/theory.h>

enum { CITIES = 64, EDGES = CITIES * CITIES };

static int end_of(coppice_atom edge, int which) {
    return (int)edge.arguments[which].offset;
}

static bool is_well_formed(coppice_atom edge) {
    for (int which = 0; which < 2; which++)
        if (edge.arguments[which].var != COPPICE_NONE || edge.arguments[which].offset < 0 ||
            edge.arguments[which].offset >= CITIES)
            return false;
    return edge.result != COPPICE_NONE;
}

static void *create(coppice_engine *engine, void *data) {
    for (int i = 0; i < coppice_atom_count(engine); i++)
        if (i >= EDGES || !is_well_formed(coppice_atom_at(engine, i)))
            coppice_fail(engine, "an edge joins two numerals from 0 to 63");
    return data;
}

/* Marks the cities that the candidate's edges lead to from the first edge's start. */
static void explore(coppice_engine *engine, bool *reached) {
    reached[end_of(coppice_atom_at(engine, 0), 0)] = true;
    for (bool growing = true; growing;) {
        growing = false;
        for (int i = 0; i < coppice_atom_count(engine); i++) {
            coppice_atom edge = coppice_atom_at(engine, i);
            bool *from = &reached[end_of(edge, 0)], *to = &reached[end_of(edge, 1)];
            if (*from != *to && coppice_value(engine, edge.result))
                growing = *from = *to = true;
        }
    }
}

/* If some cities are out of reach, then any tour must cross over to them and come back. */
static bool judge(void *state, coppice_engine *engine) {
    (void)state;
    bool reached[CITIES] = {false}, connected = true;
    coppice_var crossing[EDGES];
    int64_t ones[EDGES];
    int count = 0;
    if (coppice_atom_count(engine) > 0)
        explore(engine, reached);
    for (int i = 0; i < coppice_atom_count(engine); i++) {
        coppice_atom edge = coppice_atom_at(engine, i);
        connected = connected && reached[end_of(edge, 0)] && reached[end_of(edge, 1)];
        if (reached[end_of(edge, 0)] != reached[end_of(edge, 1)]) {
            crossing[count] = edge.result;
            ones[count++] = 1;
        }
    }
    if (!connected)
        coppice_learn_row(engine, count, crossing, ones, 2, COPPICE_INFINITY);
    return connected;
}

static const coppice_symbol symbols[] = {{.name = "tour.edge", .arity = 2, .predicate = true}};

const coppice_theory coppice_plugin = {.abi = COPPICE_THEORY_ABI,
                                       .name = "subtours",
                                       .symbols = symbols,
                                       .symbol_count = 1,
                                       .create = create,
                                       .judge = judge};
