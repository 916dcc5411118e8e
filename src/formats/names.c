#include "formats/names.h"

#include "base/table.h"

// A short name is its own key. A longer one's key is a hash, in which the first byte is NUL.
static uint64_t key_of(Word word) {
    if (word.size > (int)sizeof(uint64_t))
        return (uint64_t)hash_bytes(word.at, (size_t)word.size) << 8;
    uint64_t key = 0;
    for (int i = 0; i < word.size; i++)
        key |= (uint64_t)(uint8_t)word.at[i] << 8 * i;
    return key;
}

int names_find(const NameIndex *index, const Model *model, Word word) {
    if (!index->slots || word.size == 0)
        return -1;
    uint64_t key = key_of(word);
    for (uint32_t at = hash_mix(0, key);; at++) {
        const NameSlot *slot = &index->slots[at & index->mask];
        if (slot->name == NO_NAME)
            return -1;
        if (slot->key == key && ((key & 0xff) || word_equals(word, model_name(model, slot->name))))
            return slot->number;
    }
}

const NameSlot *names_prefetch(const NameIndex *index, Word word) {
    if (!index->slots || word.size == 0)
        return NULL;
    const NameSlot *slot = &index->slots[hash_mix(0, key_of(word)) & index->mask];
    __builtin_prefetch(slot);
    return slot;
}

static void place(NameIndex *index, NameSlot slot) {
    uint32_t at = hash_mix(0, slot.key);
    while (index->slots[at & index->mask].name != NO_NAME)
        at++;
    index->slots[at & index->mask] = slot;
}

static void grow(NameIndex *index) {
    NameIndex old = *index;
    index->mask = old.slots ? 2 * old.mask + 1 : 63;
    index->slots = NEW_ARRAY(NameSlot, index->mask + 1ULL);
    for (size_t i = 0; old.slots && i <= old.mask; i++)
        if (old.slots[i].name != NO_NAME)
            place(index, old.slots[i]);
    free(old.slots);
}

int names_enter(NameIndex *index, const Model *model, int name) {
    if (!index->slots || (uint32_t)index->names.size >= index->mask / 4 * 3)
        grow(index);
    if (name != NO_NAME)
        place(index, (NameSlot){key_of(word_of(model_name(model, name))), name, index->names.size});
    VEC_PUSH(index->names, name);
    return index->names.size - 1;
}

void names_free(NameIndex *index) {
    free(index->slots);
    VEC_FREE(index->names);
    *index = (NameIndex){0};
}

int model_add_word(Model *model, Word word) {
    if (word.size == 0)
        return NO_NAME;
    if (model->names.size == 0)
        VEC_PUSH(model->names, '\0');
    int name = model->names.size;
    VEC_APPEND(model->names, word.at, word.size);
    VEC_PUSH(model->names, '\0');
    return name;
}
