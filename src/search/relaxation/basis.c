// A basis as bytes: the layout, two bits for each column and model row, and then the serial and
// place of each later row that is not basic. Rows added since are taken to be basic.
#include "search/relaxation/relaxation.h"
#include "search/relaxation/words.h"

static int fixed_count(const Relaxation *relaxation) {
    return relaxation->columns.size + relaxation->model_row_count;
}

void relaxation_write_basis(Relaxation *relaxation, ByteVec *bytes) {
    uint8_t *places = NEW_ARRAY(uint8_t, relaxation->columns.size + relaxation->rows.size + 4);
    lp_get_basis(relaxation->lp, places);
    put_word(bytes, relaxation->layout);
    int count = fixed_count(relaxation), start = bytes->size;
    VEC_RESIZE(*bytes, start + (count + 3) / 4);
    for (int i = 0; i < count; i += 4)
        bytes->at[start + i / 4] =
            (uint8_t)(places[i] | places[i + 1] << 2 | places[i + 2] << 4 | places[i + 3] << 6);
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++)
        if (places[relaxation->columns.size + i] != LP_BASIC)
            put_word(bytes,
                     relaxation->lives.at[i].serial << 2 | places[relaxation->columns.size + i]);
    relaxation->engine->work += count / 8;
    free(places);
}

// False if a row that was tight has left the LP.
static bool read_later_rows(const Relaxation *relaxation, const uint8_t *bytes, int size,
                            uint8_t *row_places) {
    int row = relaxation->model_row_count;
    for (int at = 0; at + 4 <= size; at += 4) {
        uint32_t word = word_at(bytes + at);
        while (row < relaxation->rows.size && relaxation->lives.at[row].serial << 2 != (word & ~3U))
            row++;
        if (row == relaxation->rows.size)
            return false;
        row_places[row] = word & 3;
    }
    return true;
}

void relaxation_read_basis(Relaxation *relaxation, const uint8_t *bytes, int size) {
    int count = fixed_count(relaxation), head = 4 + (count + 3) / 4;
    if (!relaxation->lp || size < head || word_at(bytes) != relaxation->layout)
        return;
    uint8_t *places = NEW_ARRAY(uint8_t, relaxation->columns.size + relaxation->rows.size);
    for (int i = 0; i < count; i++)
        places[i] = bytes[4 + i / 4] >> (2 * (i % 4)) & 3;
    if (read_later_rows(relaxation, bytes + head, size - head, places + relaxation->columns.size))
        lp_set_basis(relaxation->lp, places);
    free(places);
}
