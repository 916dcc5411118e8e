#include "formats/output.h"

#include "base/memory.h"
#include "formats/word.h"

#include <bzlib.h>
#include <errno.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

static bool cannot_write(const char *name, Error *error) {
    return error_set(error, ERROR_SYSTEM, "%s: cannot write: %s", name, strerror(errno));
}

static ssize_t write_gzip(void *archive, const char *bytes, size_t size) {
    return (ssize_t)gzfwrite(bytes, 1, size, archive);
}

static int close_gzip(void *archive) {
    return gzclose(archive) == Z_OK ? 0 : EOF;
}

static ssize_t write_bzip2(void *archive, const char *bytes, size_t size) {
    int status = BZ_PARAM_ERROR;
    if (size <= INT_MAX)
        BZ2_bzWrite(&status, archive, (void *)bytes, (int)size);
    return status == BZ_OK ? (ssize_t)size : 0;
}

static int close_bzip2(void *archive) {
    int status;
    BZ2_bzWriteClose(&status, archive, 0, NULL, NULL);
    return status == BZ_OK ? 0 : EOF;
}

// A stream that packs into `raw` if the path asks for that, else `raw` itself.
static FILE *packing_stream(FILE *raw, const char *path) {
    const char *dot = strrchr(path, '.');
    Word extension = word_of(dot ? dot : "");
    if (!word_is(extension, ".gz|.bz2"))
        return raw;
    bool gzip = word_is(extension, ".gz");
    int status;
    void *archive =
        gzip ? (void *)gzdopen(dup(fileno(raw)), "wb") : BZ2_bzWriteOpen(&status, raw, 9, 0, 0);
    cookie_io_functions_t functions = {.write = gzip ? write_gzip : write_bzip2,
                                       .close = gzip ? close_gzip : close_bzip2};
    return archive ? fopencookie(archive, "w", functions) : NULL;
}

// Opens a new file beside the target. NULL if the path is no regular file (a pipe, a device or a
// link), or if its folder takes no new files: those are written in place.
static FILE *open_temporary(Output *output) {
    struct stat old;
    bool exists = lstat(output->path, &old) == 0;
    if (exists && (!S_ISREG(old.st_mode) || access(output->path, W_OK) != 0))
        return NULL;
    size_t size = strlen(output->path) + 32;
    output->temporary = NEW_ARRAY(char, size);
    snprintf(output->temporary, size, "%s.%ld.tmp", output->path, (long)getpid());
    FILE *file = fopen(output->temporary, "wxe");
    if (file && exists)
        fchmod(fileno(file), old.st_mode & 0777);
    if (!file) {
        free(output->temporary);
        output->temporary = NULL;
    }
    return file;
}

bool output_open(Output *output, const char *path, Error *error) {
    *output = (Output){.path = path};
    output->raw = strcmp(path, "-") == 0 ? stdout : open_temporary(output);
    if (!output->raw)
        output->raw = fopen(path, "we");
    if (!output->raw)
        return cannot_write(path, error);
    output->file = packing_stream(output->raw, path);
    return output->file || output_close(output, cannot_write(path, error), error);
}

bool output_flush(FILE *file, const char *name, Error *error) {
    return (fflush(file) == 0 && !ferror(file)) || cannot_write(name, error);
}

bool output_close(Output *output, bool complete, Error *error) {
    const char *path = output->path;
    bool kept = complete && output_flush(output->file, path, error);
    if (output->file && output->file != output->raw && fclose(output->file) != 0)
        kept = cannot_write(path, error);
    if (output->raw != stdout && fclose(output->raw) != 0)
        kept = cannot_write(path, error);
    if (output->temporary && kept && rename(output->temporary, path) != 0)
        kept = cannot_write(path, error);
    if (output->temporary && !kept)
        unlink(output->temporary);
    free(output->temporary);
    return kept;
}
