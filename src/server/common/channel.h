// Frames, which the server's processes say to each other, and the sockets that carry them. A frame
// is a Packet, so MPI carries it between ranks as it is.
#pragma once

#include "wire/codec.h"
#include "wire/transport.h"

#include <jansson.h>
#include <poll.h>

typedef enum {
    // For a worker or a sub-master, or the rank that hosts it.
    FRAME_OPEN,   // JSON: the first frame that any process reads; it starts one of these
    FRAME_PACKET, // a message of its master
    FRAME_SUBLET, // for a sub-master: a rank below it, and its Loan
    FRAME_DISOWN, // the slot of a lost sub-master, whose processes here are to be closed
    FRAME_CLOSE,  // it is to exit once it has answered
    FRAME_KILL,   // the run is over, and so are its processes on the slot
    // For a leader, or the rank that hosts it.
    FRAME_REPLY, // a message to a master, which may be a sub-master instead
    FRAME_LOAN,  // the Loan of a slot
    FRAME_LEAD,  // JSON: starts a leader, once its files have come
    FRAME_STOP,  // it is to write its checkpoint, and end
    FRAME_EVICT, // it is to be killed
    // Between that rank and the server, both ways.
    FRAME_FILE,    // a piece of a file; the slot is its JobFile
    FRAME_RECEIPT, // for such a piece; from a worker, for FRAME_KILL: it could serve another run
    // For the server.
    FRAME_CRASH,    // JSON: how a worker died
    FRAME_DEMAND,   // JSON: how many workers a leader can use
    FRAME_PROGRESS, // JSON: its objective, bound and so on
    FRAME_LOG,      // JSON: a line of its log
    FRAME_END,      // JSON: how it ended
    FRAME_EXIT,     // JSON: it is gone and its files are sent; how it died, or ""
    // Between the server and a rank.
    FRAME_PING,  // a rank answers with JSON: its machine and its leaders' needs
    FRAME_RESET, // the rank was given up on, so its leaders are stale
    FRAME_QUIT,  // the server closes; a rank answers with the same
    FRAME_KINDS,
} FrameKind;

// Which master a frame is from or for. A sub-master that was given up may live on beside its
// successor, so it goes by its process. The leader has 0 for both.
typedef struct {
    int member; // the job's rank at the lower end
    int master_slot, master_process;
} Tie;

// A worker or a sub-master.
typedef struct {
    int64_t run;
    int slot;
    Tie tie;
} Address;

typedef struct {
    FrameKind kind;
    int64_t run;
    int slot;
    Tie tie;
    Reader body; // into the packet
} Frame;

Packet *frame_create(FrameKind kind, int64_t run, int slot); // the body is put into its bytes
Packet *frame_of_json(FrameKind kind, int64_t run, int slot, json_t *body); // takes the reference
// These two are between a master and the process at the address, either way.
Packet *frame_to(FrameKind kind, Address address);
Packet *frame_around(FrameKind kind, Address address, const Packet *message);
Packet *frame_with_json(Packet *frame, json_t *body); // takes the reference, and returns the frame
bool frame_open(const Packet *packet, Frame *frame);
int frame_destination(const Frame *frame); // a slot; or -1 for the leader or the server
json_t *frame_json(const Frame *frame);    // NULL if the body is not JSON
Packet *frame_message(const Frame *frame);

// One end of a stream socket, with buffers, so that only channel_wait and channel_drain block.
typedef struct {
    int socket;
    ByteVec in, out;
    int taken, sent; // of those
    bool closed;     // by the other end; frames that have arrived can still be taken
} Channel;

void channel_send(Channel *channel, Packet *packet); // takes the reference
void channel_pump(Channel *channel);                 // writes and reads what it can
Packet *channel_next(Channel *channel);              // of those read, or NULL
struct pollfd channel_interest(const Channel *channel);
void channel_wait(const Channel *channel, double seconds); // until pumping may be of use
void channel_drain(Channel *channel);                      // until all is written
void channel_close(Channel *channel);

typedef VEC(Packet *) Packets;
typedef VEC(struct pollfd) Interests;
void interests_wait(Interests *interests, double seconds);
