// A rank's post as a sub-master, for one job.
#pragma once

#include "solve/team.h"

typedef struct Post Post;

typedef struct {
    Cluster *cluster;
    int parent; // a rank
    Span span;
    int siblings;
    int64_t number; // of the job, in the messages to its own ranks
} PostSetup;

// `job` is the parent's MESSAGE_JOB. NULL if that makes no sense.
Post *post_open(const PostSetup *setup, Message job, Error *error);
// Takes NULL. If the job goes on, its ranks are dismissed, and its parent hears nothing more.
void post_close(Post *post);

// Whether the message from a lower rank is for this post.
bool post_expects(const Post *post, const Message *message);
void post_receive(Post *post, int from, Packet *packet); // takes the reference
// After the packets that had arrived at `start`. Returns false once it has reported for good.
bool post_attend(Post *post, double start);
double post_idle_seconds(const Post *post); // for which only a packet can give it work
double post_timeout(const Post *post);      // the job's --worker-timeout
