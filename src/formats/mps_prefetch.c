// In a large file, each name costs a wait for its slot in an index, and another for its row. So the
// reader looks over a batch of lines beforehand and has the processor fetch all those at once. This
// only warms the cache: it may misread a line at no harm.
#include "formats/mps.h"

enum { BATCH = 64, SMALL_INDEX = 1 << 13, FIELDS = 4 };

// Returns the start of the next line.
static const char *skim_line(const char *at, Word words[FIELDS]) {
    for (int i = 0; i < FIELDS; i++) {
        while (*at == ' ' || *at == '\t')
            at++;
        const char *start = at;
        while ((uint8_t)*at > ' ')
            at++;
        words[i] = word_between(start, at);
    }
    while (*at && *at != '\n' && *at != '\r')
        at++;
    while (*at == '\n' || *at == '\r')
        at++;
    return at;
}

int mps_prefetch(const Mps *mps, MpsSection *section) {
    const Reader *reader = mps->reader;
    if (mps->row_names.mask < SMALL_INDEX && reader->variables.mask < SMALL_INDEX)
        return BATCH;
    const NameSlot *slots[2 * BATCH];
    const char *at = reader->lines.buffer.at + reader->lines.position;
    int lines = 0, count = 0;
    for (Word words[FIELDS], column = {0}; lines < BATCH && *at; lines++) {
        at = skim_line(at, words);
        Word name = words[section == mps_bound ? 2 : 0];
        if (name.size && (name.size != column.size || memcmp(name.at, column.at, name.size) != 0))
            names_prefetch(&reader->variables, column = name);
        for (int i = 1; i < FIELDS && section != mps_bound; i += 2)
            if ((slots[count] = names_prefetch(&mps->row_names, words[i])))
                count++;
    }
    for (int i = 0; i < count; i++) {
        if (slots[i]->name == NO_NAME)
            continue;
        __builtin_prefetch(&mps->rows.at[slots[i]->number]);
        if (!(slots[i]->key & 0xff))
            __builtin_prefetch(model_name(reader->model, slots[i]->name));
    }
    return lines;
}
