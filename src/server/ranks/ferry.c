#include "server/ranks/ferry.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum { PIECE_SIZE = 256 << 10, MOST_UNANSWERED = 8 };

typedef enum { MORE_FOLLOWS, LAST_PIECE, FILE_IS_GONE, MARKS } Mark;

void ferry_load(Ferry *ferry, Parcel parcel) {
    VEC_PUSH(ferry->parcels, parcel);
}

bool ferry_carries(const Ferry *ferry, JobFile file) {
    VEC_EACH (parcel, ferry->parcels)
        if (parcel->file == file)
            return true;
    return false;
}

static void drop_first(Ferry *ferry) {
    Parcel *first = ferry->parcels.at;
    if (first->descriptor >= 0)
        close(first->descriptor);
    memmove(first, first + 1, (size_t)--ferry->parcels.size * sizeof *first);
}

Packet *ferry_next(Ferry *ferry, int64_t run, Error *error) {
    if (ferry->parcels.size == 0 || ferry->unanswered >= MOST_UNANSWERED)
        return NULL;
    Parcel *parcel = ferry->parcels.at;
    int size = (int)MIN(parcel->end - parcel->offset, PIECE_SIZE);
    bool last = parcel->offset + size == parcel->end;
    Packet *packet = frame_create(FRAME_FILE, run, (int)parcel->file);
    put_uint(&packet->bytes, (uint64_t)parcel->offset);
    put_uint(&packet->bytes, parcel->descriptor < 0 ? FILE_IS_GONE
                             : last                 ? LAST_PIECE
                                                    : MORE_FOLLOWS);
    VEC_RESIZE(packet->bytes, packet->bytes.size + size);
    errno = EIO; // for a short read, which sets none
    if (size > 0 && pread(parcel->descriptor, packet->bytes.at + packet->bytes.size - size,
                          (size_t)size, parcel->offset) != size) {
        error_set(error, ERROR_SYSTEM, "cannot read a file of the job: %s", strerror(errno));
        packet_release(packet);
        drop_first(ferry);
        return NULL;
    }
    parcel->offset += size;
    if (last)
        drop_first(ferry);
    ferry->unanswered++;
    return packet;
}

void ferry_free(Ferry *ferry) {
    while (ferry->parcels.size > 0)
        drop_first(ferry);
    VEC_FREE(ferry->parcels);
}

// Returns 0, or the reason as an errno.
static int append(int file, int64_t offset, Reader bytes) {
    if (lseek(file, 0, SEEK_END) != offset)
        return EIO; // an earlier piece has failed
    while (reader_left(&bytes) > 0) {
        ssize_t count = write(file, bytes.at, (size_t)reader_left(&bytes));
        if (count < 0 && errno != EINTR)
            return errno;
        bytes.at += MAX(count, 0);
    }
    return 0;
}

static int write_piece(const char *path, int64_t offset, Reader bytes, bool durably, bool last) {
    int file = open(path, O_WRONLY | O_CLOEXEC | (offset == 0 ? O_CREAT | O_TRUNC : 0), 0600);
    if (file < 0)
        return errno;
    int reason = append(file, offset, bytes);
    if (durably && !last) // so that the sync at the end is short
        sync_file_range(file, offset, 0, SYNC_FILE_RANGE_WRITE);
    else if (durably && reason == 0 && fsync(file) != 0)
        reason = errno;
    return close(file) != 0 && reason == 0 ? errno : reason;
}

PieceFate ferry_unload(const char *folder, const Frame *frame, bool durably) {
    Reader body = frame->body;
    int64_t offset = get_amount(&body);
    Mark mark = get_below(&body, MARKS);
    errno = EPROTO;
    if (body.failed || frame->slot >= FILE_FOLDER)
        return PIECE_FAILED;
    Path path = path_in(folder, frame->slot);
    if (mark == FILE_IS_GONE) {
        unlink(path.text);
        return PIECE_WAS_LAST;
    }
    bool in_place = frame->slot == FILE_OUTPUT, last = mark == LAST_PIECE;
    char partial[sizeof path.text + 16];
    snprintf(partial, sizeof partial, "%s%s", path.text, in_place ? "" : ".partial");
    int reason = write_piece(partial, offset, body, durably, last);
    if (reason == 0 && last && !in_place &&
        (rename(partial, path.text) != 0 || (durably && !sync_path(folder))))
        reason = errno;
    if (reason == 0)
        return last ? PIECE_WAS_LAST : PIECE_STORED;
    unlink(partial);
    errno = reason;
    return PIECE_FAILED;
}
