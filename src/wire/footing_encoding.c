#include "wire/footing_encoding.h"

#include "wire/encoding.h"

// They mostly rise in small steps.
static void put_numbers(ByteVec *out, const IntVec *numbers) {
    int64_t last = 0;
    put_uint(out, (uint64_t)numbers->size);
    VEC_EACH (number, *numbers) {
        put_int(out, *number - last);
        last = *number;
    }
}

static void get_numbers(Reader *in, IntVec *numbers) {
    int64_t last = 0;
    for (int count = get_count(in); count > 0; count--) {
        int64_t step = get_int(in);
        if (!reader_expect(in, step >= -last && step <= INT32_MAX - last))
            return;
        last += step;
        VEC_PUSH(*numbers, (int)last);
    }
}

static void put_image(ByteVec *out, const LpImage *image) {
    put_uint(out, image->layout);
    put_uint(out, image->next_serial);
    put_numbers(out, &image->columns);
    put_numbers(out, &image->sources);
    put_uint(out, (uint64_t)image->rows.size);
    VEC_EACH (row, image->rows) {
        put_lemma(out, &(Lemma){.row = row->row});
        put_uint(out, (uint64_t)row->role);
        put_uint(out, row->serial);
    }
    put_bytes(out, image->places.at, image->places.size);
}

static void get_image(Reader *in, LpImage *image) {
    image->layout = (uint32_t)get_uint(in);
    image->next_serial = (uint32_t)get_uint(in);
    get_numbers(in, &image->columns);
    get_numbers(in, &image->sources);
    for (int count = get_count(in); count > 0; count--) {
        Lemma lemma = get_lemma(in);
        if (!reader_expect(in, lemma.row != NULL)) {
            lemma_free(&lemma);
            return;
        }
        ImageRow row = {.row = lemma.row, .role = get_below(in, INT32_MAX)};
        row.serial = (uint32_t)get_uint(in);
        VEC_PUSH(image->rows, row);
    }
    Reader places = get_bytes(in);
    VEC_APPEND(image->places, places.at, reader_left(&places));
}

void put_footing(ByteVec *out, const Footing *footing) {
    put_uint(out, footing->stage);
    put_uint(out, (uint64_t)footing->point.size);
    VEC_EACH (value, footing->point)
        put_real(out, isfinite(*value) ? *value : 0);
    put_uint(out, (uint64_t)footing->bounds.size);
    VEC_EACH (bound, footing->bounds) {
        put_uint(out, (uint64_t)bound->view);
        put_real(out, bound->bound);
    }
    put_image(out, &footing->lp);
    put_real(out, isfinite(footing->cut_gain) ? footing->cut_gain : 0);
    put_uint(out, (uint64_t)footing->work);
}

Footing get_footing(Reader *in) {
    Footing footing = {.stage = get_below(in, FOOTING_FINAL + 1)};
    for (int count = get_count(in); count > 0; count--)
        VEC_PUSH(footing.point, get_finite(in));
    for (int count = get_count(in); count > 0; count--) {
        int view = get_below(in, INT32_MAX);
        VEC_PUSH(footing.bounds, (RootBound){view, get_finite(in)});
    }
    get_image(in, &footing.lp);
    footing.cut_gain = get_finite(in);
    footing.work = get_amount(in);
    return footing;
}
