// Any bytes are refused or understood as the header of a backup's file, and can be made printable.
// NOLINTBEGIN(bugprone-suspicious-include): they are in no library
#include "server/common/text.c"
#include "server/tar.c"
// NOLINTEND(bugprone-suspicious-include)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    uint8_t block[TAR_BLOCK + 1] = {0};
    memcpy(block, data, MIN(size, TAR_BLOCK));
    put_octal(block + SUM, SUM_DIGITS, checksum(block)); // or hardly any would get past it
    TarEntry entry, again;
    if (tar_read_header(block, &entry) && entry.name[0]) {
        uint8_t written[TAR_BLOCK];
        tar_write_header(written, &entry);
        if (!tar_read_header(written, &again) || again.size != entry.size ||
            strcmp(again.name, entry.name) != 0)
            abort();
    }
    make_printable((char *)block);
    if (strchr((char *)block, '\033') || strstr((char *)block, "\xc2\x9b"))
        abort();
    return 0;
}
