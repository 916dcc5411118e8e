// Inside, a value is an id: that of its number, or for an array that of its map from indices to
// elements. Id 0 is the blank value of every sort.
//
// Labels that stores connect form a family. Its arrays are built along a spanning tree, each from
// its parent and its own reads, and only then held against the atoms. Every family but the first
// gets a mark at an unused index, which tells it from the others. A family with a constant array
// has that array's element as its default instead.
//
// A map has its default under key 0. Under index + 1 it has the element xor the default, so each
// array has just one map. Over a small index sort the default is always blank.
#include "model/array_values.h"

#include "base/trie.h"
#include "model/array_closure.h"

typedef struct {
    int sort;
    int label; // the id of its number
    int map;
} Array;

struct ArrayValues {
    const Model *model;
    int constant_symbol; // or -1
    VEC(Num *) numbers;
    VEC(Array) arrays;
    Table number_index, by_label, by_map;
    Tries tries;
    int64_t next_label;
};

// `array` holds `element` at `index`. A store also says that it equals `source` elsewhere.
typedef struct {
    int atom, array, source;
    int index, element;
} Access;

typedef struct {
    IntVec accesses;
    bool reached;
    int parent;
    int constant; // the element of a constant array, plus 1
} Place;

// The work on one sort.
typedef struct {
    ArrayValues *values;
    const Solution *solution;
    int sort;
    int first; // the sort's first array; `places` and the accesses count from it
    VEC(Access) accesses;
    VEC(Place) places;
    IntVec family;
    ByteVec used;   // by index: whether an access has it
    IntVec read_in; // by index: the root of the last family that read it, plus 1
    bool has_constant;
    int next_mark; // the number of the next index to try
} Builder;

static int number_id(ArrayValues *values, const Num *number) {
    uint32_t hash = num_hash(number);
    TABLE_EACH (id, &values->number_index, hash)
        if (num_equals(values->numbers.at[id], number))
            return id;
    VEC_PUSH(values->numbers, NEW(Num));
    num_set(VEC_LAST(values->numbers), number);
    table_insert(&values->number_index, hash, values->numbers.size - 1);
    return values->numbers.size - 1;
}

static uint32_t hash_in_sort(int sort, int id) {
    return hash_mix((uint32_t)sort, (uint64_t)id);
}

static int find_label(const ArrayValues *values, int sort, int label) {
    TABLE_EACH (array, &values->by_label, hash_in_sort(sort, label))
        if (values->arrays.at[array].sort == sort && values->arrays.at[array].label == label)
            return array;
    return -1;
}

static int find_map(const ArrayValues *values, int sort, int map) {
    TABLE_EACH (array, &values->by_map, hash_in_sort(sort, map))
        if (values->arrays.at[array].sort == sort && values->arrays.at[array].map == map)
            return array;
    return -1;
}

static int add_array(ArrayValues *values, int sort, int label, int map) {
    table_insert(&values->by_label, hash_in_sort(sort, label), values->arrays.size);
    VEC_PUSH(values->arrays, (Array){sort, label, map});
    return values->arrays.size - 1;
}

static int value_of(ArrayValues *values, int sort, const Num *number) {
    int id = number_id(values, number);
    if (values->model->sorts.at[sort].kind != SORT_ARRAY)
        return id;
    int array = find_label(values, sort, id);
    return array < 0 ? 0 : values->arrays.at[array].map;
}

static const Num *number_of(ArrayValues *values, int sort, int value) {
    if (values->model->sorts.at[sort].kind != SORT_ARRAY)
        return values->numbers.at[value];
    int array = find_map(values, sort, value);
    while (array < 0) {
        int label = number_id(values, NUM(values->next_label++));
        if (find_label(values, sort, label) < 0) {
            array = add_array(values, sort, label, value);
            table_insert(&values->by_map, hash_in_sort(sort, value), array);
        }
    }
    return values->numbers.at[values->arrays.at[array].label];
}

static int map_get(const ArrayValues *values, int map, int index) {
    return trie_get(&values->tries, map, index + 1) ^ trie_get(&values->tries, map, 0);
}

static int map_set(ArrayValues *values, int map, int index, int element) {
    return trie_set(&values->tries, map, index + 1, element ^ trie_get(&values->tries, map, 0));
}

// A different value for each number below the sort's size.
static int nth_value(ArrayValues *values, int sort, int number) {
    Sort shape = values->model->sorts.at[sort];
    if (shape.kind != SORT_ARRAY)
        return number_id(values, NUM(number));
    int map = 0, base = sort_size(values->model, shape.element);
    for (int digit = 0; number > 0; digit++, number /= base) {
        int index = nth_value(values, shape.index, digit);
        map = map_set(values, map, index, nth_value(values, shape.element, number % base));
    }
    return map;
}

static const Num *evaluate(Builder *builder, Argument argument) {
    Num sum = {0};
    if (argument.var != NO_VAR && builder->solution->exact)
        num_set(&sum, &builder->solution->exact[argument.var]);
    else if (argument.var != NO_VAR)
        num_set_double(&sum, nearbyint(builder->solution->values[argument.var]));
    num_add(&sum, &sum, NUM(argument.offset));
    int id = number_id(builder->values, &sum);
    num_free(&sum);
    return builder->values->numbers.at[id];
}

static int place_of(Builder *builder, Var var) {
    ArrayValues *values = builder->values;
    int label = number_id(values, evaluate(builder, (Argument){var, 0}));
    int array = find_label(values, builder->sort, label);
    if (array < 0) {
        array = add_array(values, builder->sort, label, 0);
        VEC_PUSH(builder->places, (Place){.parent = -1});
    }
    return array - builder->first;
}

static void add_access(Builder *builder, int index, bool store) {
    ArrayValues *values = builder->values;
    Atom atom = values->model->atoms.at[index];
    const Argument *arguments = values->model->arguments.at + atom.start;
    Sort shape = values->model->sorts.at[builder->sort];
    Argument element = store ? arguments[2] : (Argument){atom.result, 0};
    Access access = {.atom = index, .source = place_of(builder, arguments[0].var)};
    access.array = store ? place_of(builder, atom.result) : access.source;
    access.index = value_of(values, shape.index, evaluate(builder, arguments[1]));
    access.element = value_of(values, shape.element, evaluate(builder, element));
    VEC_PUSH(builder->places.at[access.array].accesses, builder->accesses.size);
    if (access.source != access.array)
        VEC_PUSH(builder->places.at[access.source].accesses, builder->accesses.size);
    VEC_PUSH(builder->accesses, access);
    if (access.index >= builder->used.size)
        VEC_RESIZE(builder->used, access.index + 1);
    builder->used.at[access.index] = true;
}

static void add_constant(Builder *builder, Atom atom) {
    ArrayValues *values = builder->values;
    const Model *model = values->model;
    Sort shape = model->sorts.at[builder->sort];
    if (model->variables.at[atom.result].sort != builder->sort || sort_is_small(model, shape.index))
        return;
    const Num *element = evaluate(builder, model->arguments.at[atom.start + 1]);
    int place = place_of(builder, atom.result);
    builder->places.at[place].constant = 1 + value_of(values, shape.element, element);
    builder->has_constant = true;
}

static void collect(Builder *builder) {
    const Model *model = builder->values->model;
    for (Var var = 0; var < model->variables.size; var++)
        if (model->variables.at[var].kind == VAR_ABSTRACT &&
            model->variables.at[var].sort == builder->sort)
            place_of(builder, var);
    for (int i = 0; i < model->atoms.size; i++) {
        SymbolKind kind = model->symbols.at[model->atoms.at[i].symbol].kind;
        if (model->atoms.at[i].symbol == builder->values->constant_symbol)
            add_constant(builder, model->atoms.at[i]);
        if (kind != SYMBOL_SELECT && kind != SYMBOL_STORE)
            continue;
        Var array = model->arguments.at[model->atoms.at[i].start].var;
        if (model->variables.at[array].sort == builder->sort)
            add_access(builder, i, kind == SYMBOL_STORE);
    }
}

// The map that a new family starts from.
static int marked_map(Builder *builder) {
    ArrayValues *values = builder->values;
    Sort shape = values->model->sorts.at[builder->sort];
    while (builder->next_mark < sort_size(values->model, shape.index)) {
        int index = nth_value(values, shape.index, builder->next_mark++);
        if (index >= builder->used.size || !builder->used.at[index])
            return map_set(values, 0, index, nth_value(values, shape.element, 1));
    }
    return 0;
}

// Lists the family, parents first. Returns `map` with the nearest read of each index. No store
// hides that from the root, as a closed model has a read on the near side of each store.
static int span_family(Builder *builder, int root, int map) {
    Place *places = builder->places.at;
    VEC_CLEAR(builder->family);
    VEC_PUSH(builder->family, root);
    places[root].reached = true;
    for (int head = 0; head < builder->family.size; head++) {
        int here = builder->family.at[head];
        VEC_EACH (id, places[here].accesses) {
            Access access = builder->accesses.at[*id];
            if (access.array == here && builder->read_in.at[access.index] != root + 1) {
                builder->read_in.at[access.index] = root + 1;
                map = map_set(builder->values, map, access.index, access.element);
            }
            int there = access.array == here ? access.source : access.array;
            if (places[there].reached)
                continue;
            places[there].reached = true;
            places[there].parent = here;
            VEC_PUSH(builder->family, there);
        }
    }
    return map;
}

static void build_family(Builder *builder, int root) {
    int constant = builder->places.at[root].constant;
    int start = constant ? trie_set(&builder->values->tries, 0, 0, constant - 1)
                : root > 0 || builder->has_constant ? marked_map(builder)
                                                    : 0;
    int root_map = span_family(builder, root, start);
    Array *arrays = builder->values->arrays.at + builder->first;
    VEC_EACH (member, builder->family) {
        const Place *place = &builder->places.at[*member];
        int map = place->parent < 0 ? root_map : arrays[place->parent].map;
        VEC_EACH (id, place->accesses) {
            Access access = builder->accesses.at[*id];
            if (access.array == *member)
                map = map_set(builder->values, map, access.index, access.element);
        }
        arrays[*member].map = map;
    }
}

static bool verify(Builder *builder, Error *why) {
    ArrayValues *values = builder->values;
    // A select passes as a store of what is there already.
    VEC_EACH (access, builder->accesses) {
        int source = values->arrays.at[builder->first + access->source].map;
        if (map_set(values, source, access->index, access->element) !=
            values->arrays.at[builder->first + access->array].map)
            return error_set(why, ERROR_INPUT, "atom %d contradicts other reads of its array",
                             access->atom);
    }
    for (int array = builder->first; array < values->arrays.size; array++) {
        int map = values->arrays.at[array].map;
        if (find_map(values, builder->sort, map) >= 0)
            return error_set(why, ERROR_INPUT, "two arrays with the same elements are not equal");
        table_insert(&values->by_map, hash_in_sort(builder->sort, map), array);
    }
    return true;
}

static bool build_sort(ArrayValues *values, const Solution *solution, int sort, Error *why) {
    Builder builder = {
        .values = values, .solution = solution, .sort = sort, .first = values->arrays.size};
    collect(&builder);
    VEC_RESIZE(builder.read_in, builder.used.size);
    for (int plain = 0; plain <= 1; plain++)
        for (int root = 0; root < builder.places.size; root++)
            if (!builder.places.at[root].reached && (plain || builder.places.at[root].constant))
                build_family(&builder, root);
    bool fits = verify(&builder, why);
    VEC_EACH (place, builder.places)
        VEC_FREE(place->accesses);
    VEC_FREE(builder.places);
    VEC_FREE(builder.accesses);
    VEC_FREE(builder.family);
    VEC_FREE(builder.used);
    VEC_FREE(builder.read_in);
    return fits;
}

ArrayValues *array_values_create(const Model *model, const Solution *solution, Error *why) {
    return array_values_with_constants(model, solution, -1, why);
}

ArrayValues *array_values_with_constants(const Model *model, const Solution *solution, int symbol,
                                         Error *why) {
    ArrayValues *values = NEW(ArrayValues);
    values->constant_symbol = symbol;
    values->model = model;
    number_id(values, NUM(0));
    for (int sort = 0; sort < model->sorts.size; sort++)
        if (model->sorts.at[sort].kind == SORT_ARRAY && !build_sort(values, solution, sort, why)) {
            array_values_free(values);
            return NULL;
        }
    return values;
}

void array_values_free(ArrayValues *values) {
    if (!values)
        return;
    VEC_EACH (number, values->numbers) {
        num_free(*number);
        free(*number);
    }
    VEC_FREE(values->numbers);
    VEC_FREE(values->arrays);
    table_free(&values->number_index);
    table_free(&values->by_label);
    table_free(&values->by_map);
    tries_free(&values->tries);
    free(values);
}

const Num *array_values_blank(ArrayValues *values, int sort) {
    return number_of(values, sort, 0);
}

const Num *array_values_select(ArrayValues *values, int sort, const Num *array, const Num *index) {
    Sort shape = values->model->sorts.at[sort];
    int element =
        map_get(values, value_of(values, sort, array), value_of(values, shape.index, index));
    return number_of(values, shape.element, element);
}

const Num *array_values_store(ArrayValues *values, int sort, const Num *array, const Num *index,
                              const Num *element) {
    Sort shape = values->model->sorts.at[sort];
    int key = value_of(values, shape.index, index);
    int value = value_of(values, shape.element, element);
    return number_of(values, sort, map_set(values, value_of(values, sort, array), key, value));
}

const Num *array_values_constant(ArrayValues *values, int sort, const Num *element) {
    Sort shape = values->model->sorts.at[sort];
    int value = value_of(values, shape.element, element), map = 0;
    if (!sort_is_small(values->model, shape.index))
        return number_of(values, sort, trie_set(&values->tries, 0, 0, value));
    for (int i = sort_size(values->model, shape.index) - 1; i >= 0; i--)
        map = map_set(values, map, nth_value(values, shape.index, i), value);
    return number_of(values, sort, map);
}

const Num *array_values_default(ArrayValues *values, int sort, const Num *array) {
    return number_of(values, values->model->sorts.at[sort].element,
                     trie_get(&values->tries, value_of(values, sort, array), 0));
}

void array_values_cells(ArrayValues *values, int sort, const Num *array, ArrayCellVec *cells) {
    Sort shape = values->model->sorts.at[sort];
    int map = value_of(values, sort, array);
    IntVec keys = {0};
    trie_keys(&values->tries, map, &keys);
    VEC_SORT(keys, compare_ints);
    VEC_EACH (key, keys) {
        if (*key == 0)
            continue;
        const Num *index = number_of(values, shape.index, *key - 1);
        int element = map_get(values, map, *key - 1);
        VEC_PUSH(*cells, (ArrayCell){index, number_of(values, shape.element, element)});
    }
    VEC_FREE(keys);
}
