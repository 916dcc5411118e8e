// Carries a job's files between the store and a leader's folder on another machine. They go in
// pieces, of which only a few await their receipts, so that neither end holds a file in memory.
//
// A script's responses grow in place. Any other file is replaced only once it has come whole.
#pragma once

#include "server/common/channel.h"
#include "server/common/files.h"

typedef struct {
    JobFile file;
    int descriptor; // or -1, to say that the file is gone
    int64_t offset, end;
} Parcel;

// A zeroed Ferry is empty.
typedef struct {
    VEC(Parcel) parcels;
    int unanswered;
} Ferry;

// Queues the bytes from `offset` to `end` of an open file, which it will close.
void ferry_load(Ferry *ferry, Parcel parcel);
bool ferry_carries(const Ferry *ferry, JobFile file);
// The next FRAME_FILE. NULL if there is none, if receipts are due, or after an error.
Packet *ferry_next(Ferry *ferry, int64_t run, Error *error);
void ferry_free(Ferry *ferry);

typedef enum { PIECE_FAILED, PIECE_STORED, PIECE_WAS_LAST } PieceFate;

// Stores a FRAME_FILE. After a failure, errno says why, and the file's later pieces fail too.
PieceFate ferry_unload(const char *folder, const Frame *frame, bool durably);
