#include "server/tar.h"

#include <string.h>
#include <time.h>

// Where POSIX's ustar format has its fields.
enum {
    MODE = 100,
    UID = 108,
    GID = 116,
    SIZE = 124,
    TIME = 136,
    SUM = 148,
    TYPE = 156,
    MAGIC = 257
};
enum { SIZE_DIGITS = 11, SUM_DIGITS = 6, BINARY_SIZE = 0x80 };

static void put_octal(uint8_t *field, int digits, int64_t value) {
    for (int i = digits - 1; i >= 0; i--, value /= 8)
        field[i] = (uint8_t)('0' + value % 8);
}

static int64_t get_octal(const uint8_t *field, int digits) {
    int64_t value = 0;
    for (int i = 0; i < digits; i++)
        value = 8 * value + (field[i] & 7);
    return value;
}

static int64_t checksum(const uint8_t block[TAR_BLOCK]) {
    int64_t sum = 0;
    for (int i = 0; i < TAR_BLOCK; i++)
        sum += i >= SUM && i < TYPE ? ' ' : block[i];
    return sum;
}

// From 8 GiB on, the size is in binary, as GNU tar has it.
void tar_write_header(uint8_t block[TAR_BLOCK], const TarEntry *entry) {
    memset(block, 0, TAR_BLOCK);
    memcpy(block, entry->name, strlen(entry->name) + 1);
    put_octal(block + MODE, 7, 0600);
    put_octal(block + UID, 7, 0);
    put_octal(block + GID, 7, 0);
    put_octal(block + TIME, 11, time(NULL));
    if (entry->size >> 3 * SIZE_DIGITS == 0) {
        put_octal(block + SIZE, SIZE_DIGITS, entry->size);
    } else {
        block[SIZE] = BINARY_SIZE;
        for (int i = 0; i < 8; i++)
            block[TIME - 1 - i] = (uint8_t)(entry->size >> 8 * i);
    }
    block[TYPE] = '0';
    memcpy(block + MAGIC, "ustar\00000", 9);
    put_octal(block + SUM, SUM_DIGITS, checksum(block));
    block[TYPE - 1] = ' ';
}

bool tar_read_header(const uint8_t block[TAR_BLOCK], TarEntry *entry) {
    static const uint8_t end[TAR_BLOCK];
    uint64_t binary = 0;
    for (int i = TIME - 8; i < TIME; i++)
        binary = binary << 8 | block[i];
    memcpy(entry->name, block, TAR_NAME_SIZE);
    entry->size =
        block[SIZE] == BINARY_SIZE ? (int64_t)binary : get_octal(block + SIZE, SIZE_DIGITS);
    return memcmp(block, end, TAR_BLOCK) == 0 ||
           (block[0] && !block[TAR_NAME_SIZE - 1] && block[TYPE] == '0' && entry->size >= 0 &&
            get_octal(block + SUM, SUM_DIGITS) == checksum(block));
}
