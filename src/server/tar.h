// The headers of a tar archive that has only plain files with short names, as a backup does.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { TAR_BLOCK = 512, TAR_NAME_SIZE = 100 };

typedef struct {
    char name[TAR_NAME_SIZE];
    int64_t size;
} TarEntry;

void tar_write_header(uint8_t block[TAR_BLOCK], const TarEntry *entry);
// False if it is not such a header. The archive ends with an entry that has no name.
bool tar_read_header(const uint8_t block[TAR_BLOCK], TarEntry *entry);

static inline int tar_padding(int64_t size) {
    return (int)((TAR_BLOCK - size % TAR_BLOCK) % TAR_BLOCK);
}
