#include "server/common/text.h"

#include <fcntl.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

// The size of the character at `at`, or 0 if that is not UTF-8.
static int decode(const unsigned char *at, uint32_t *code) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    int size = *at < 0x80   ? 1
               : *at < 0xc0 ? 0
               : *at < 0xe0 ? 2
               : *at < 0xf0 ? 3
               : *at < 0xf8 ? 4
                            : 0;
    *code = size == 1 ? *at : *at & (0x7fU >> size);
    for (int i = 1; i < size; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (at[i] & 0x3f);
    }
    bool surrogate = *code >= 0xd800 && *code < 0xe000;
    return *code < least[size] || *code > 0x10ffff || surrogate ? 0 : size;
}

static bool is_obeyed(uint32_t code) {
    return code < ' ' || (code >= 0x7f && code < 0xa0) || code == 0x61c || code == 0x200e ||
           code == 0x200f || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

void make_printable(char *text) {
    char *to = text;
    while (*text) {
        uint32_t code;
        int size = decode((const unsigned char *)text, &code);
        if (size == 0 || is_obeyed(code)) {
            text += MAX(size, 1);
            *to++ = '?';
            continue;
        }
        while (size-- > 0)
            *to++ = *text++;
    }
    *to = '\0';
}

Line line_of(const char *format, va_list arguments) {
    Line line;
    vsnprintf(line.text, sizeof line.text, format, arguments);
    make_printable(line.text);
    return line;
}

int64_t line_append(const char *path, const Line *line) {
    char stamp[32], text[sizeof stamp + sizeof line->text + 2];
    time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &(struct tm){0}));
    int size = snprintf(text, sizeof text, "%s %s\n", stamp, line->text);
    int file = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0)
        return -1;
    int64_t end = write(file, text, (size_t)size) == size ? lseek(file, 0, SEEK_CUR) : -1;
    close(file);
    return end;
}
