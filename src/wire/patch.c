// A patch is a list of steps: some new bytes, and then a piece of the base, given by its length and
// by its distance from the end of the piece before. The last piece is empty.
#include "wire/patch.h"

#include "base/table.h"

// Pieces are found by their first BLOCK bytes, at every STRIDE-th place of the base.
enum { BLOCK = 12, STRIDE = 4 };

typedef struct {
    Reader base, wanted;
    Table blocks;
    int written;   // of `wanted`
    int base_next; // where the last piece ended
} Differ;

static int first_with(const Table *table, uint32_t hash) {
    uint32_t cursor = hash;
    return table_next(table, hash, &cursor);
}

static void index_blocks(Differ *differ) {
    for (int at = 0; at + BLOCK <= reader_left(&differ->base); at += STRIDE) {
        uint32_t hash = hash_bytes(differ->base.at + at, BLOCK);
        if (first_with(&differ->blocks, hash) < 0)
            table_insert(&differ->blocks, hash, at);
    }
}

static int common_length(const Differ *differ, int from, int at) {
    if (from < 0)
        return 0;
    int most = MIN(reader_left(&differ->base) - from, reader_left(&differ->wanted) - at);
    int length = 0;
    while (length < most && differ->base.at[from + length] == differ->wanted.at[at + length])
        length++;
    return length;
}

// Where bytes were only replaced, the base goes on in step, and that beats any look-alike.
static int find_piece(const Differ *differ, int at) {
    int in_step = differ->base_next + at - differ->written;
    if (common_length(differ, in_step, at) >= BLOCK)
        return in_step;
    int found = first_with(&differ->blocks, hash_bytes(differ->wanted.at + at, BLOCK));
    return common_length(differ, found, at) >= BLOCK ? found : -1;
}

static void put_step(ByteVec *out, Differ *differ, int at, int from, int length) {
    put_bytes(out, differ->wanted.at + differ->written, at - differ->written);
    put_uint(out, (uint64_t)length);
    put_int(out, from - differ->base_next);
    differ->written = at + length;
    differ->base_next = from + length;
}

void put_patch(ByteVec *out, Reader base, Reader wanted) {
    Differ differ = {.base = base, .wanted = wanted};
    index_blocks(&differ);
    for (int at = 0; at + BLOCK <= reader_left(&wanted);) {
        int from = find_piece(&differ, at);
        if (from < 0) {
            at++;
            continue;
        }
        while (from > 0 && at > differ.written && base.at[from - 1] == wanted.at[at - 1])
            from--, at--;
        put_step(out, &differ, at, from, common_length(&differ, from, at));
        at = differ.written;
    }
    put_step(out, &differ, reader_left(&wanted), differ.base_next, 0);
    table_free(&differ.blocks);
}

void get_patch(Reader *in, Reader base, int most, ByteVec *wanted) {
    int size = reader_left(&base), length = 0;
    int64_t next = 0;
    do {
        Reader news = get_bytes(in);
        length = get_below(in, size + 1LL);
        int64_t distance = get_int(in);
        if (!reader_expect(in, distance >= -next && distance <= size - length - next &&
                                   (int64_t)reader_left(&news) + length <= most))
            return;
        most -= reader_left(&news) + length;
        VEC_APPEND(*wanted, news.at, reader_left(&news));
        VEC_APPEND(*wanted, base.at + next + distance, length);
        next += distance + length;
    } while (length > 0);
}
