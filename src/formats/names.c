#include "formats/names.h"

int names_find(const NameIndex *index, const Model *model, Word word) {
    uint32_t hash = hash_bytes(word.at, (size_t)word.size);
    TABLE_EACH (number, &index->table, hash)
        if (word_equals(word, model_name(model, index->names.at[number])))
            return number;
    return -1;
}

int names_enter(NameIndex *index, const Model *model, int name) {
    const char *text = model_name(model, name);
    if (name != NO_NAME)
        table_insert(&index->table, hash_bytes(text, strlen(text)), index->names.size);
    VEC_PUSH(index->names, name);
    return index->names.size - 1;
}

void names_free(NameIndex *index) {
    table_free(&index->table);
    VEC_FREE(index->names);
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
