#include "search/tree/hint.h"

#include "search/relaxation/words.h"
#include "search/state.h"

enum { HEAD_SIZE = 20 };

static void put_real(ByteVec *bytes, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    put_word(bytes, (uint32_t)bits);
    put_word(bytes, (uint32_t)(bits >> 32));
}

static double real_at(const uint8_t *bytes) {
    uint64_t bits = word_at(bytes) | (uint64_t)word_at(bytes + 4) << 32;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

void hint_write(Search *search, ByteVec *hint, Origination from) {
    const Relaxation *relaxation = &search->relaxation;
    VEC_RESERVE(*hint, 2 * HEAD_SIZE + (relaxation->columns.size + relaxation->rows.size) / 4);
    put_word(hint, (uint32_t)(2 * from.var + from.up));
    put_real(hint, from.distance);
    put_real(hint, from.objective);
    if (relaxation->lp && search->options.node_bases)
        relaxation_write_basis(&search->relaxation, hint);
}

// Another worker's LP has other cuts, so a gain over its objective says little of the branching.
static bool is_foreign(const Search *search, const ByteVec *hint) {
    return search->setup.sharing && hint->size >= HEAD_SIZE + 4 &&
           word_at(hint->at + HEAD_SIZE) != search->relaxation.layout;
}

Origination hint_read(Search *search, const ByteVec *hint, bool with_basis) {
    Origination none = {.var = NO_VAR};
    if (hint->size < HEAD_SIZE || is_foreign(search, hint))
        return none;
    uint32_t view = word_at(hint->at);
    Origination from = {(Var)(view / 2), (int)(view % 2), real_at(hint->at + 4),
                        real_at(hint->at + 12)};
    if (with_basis)
        relaxation_read_basis(&search->relaxation, hint->at + HEAD_SIZE, hint->size - HEAD_SIZE);
    bool fits = from.var < search->engine->shared_count && isfinite(from.objective + from.distance);
    return fits ? from : none;
}
