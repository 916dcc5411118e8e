#include "solve/post.h"

#include "base/peak.h"
#include "solve/borrower.h"

#define LONGEST_WAIT 0.01
#define SHORTEST_WAIT 1e-6

struct Post {
    Options options;
    Model model;
    Job job;
    Team team;
    Borrower borrower;
    Span span;
    int64_t parent_number;
    Packet *relayed; // the job, until the first grant has brought the incumbent and the cuts
    double start;
    int64_t work; // of the master, as of the last turn
};

static double elapsed(const Post *post) {
    return post->team.transport->now(post->team.transport) - post->start;
}

static void post_free(Post *post) {
    team_release(&post->team);
    borrower_free(&post->borrower);
    master_destroy(post->team.master);
    packet_release(post->relayed);
    model_free(&post->model);
    options_free(&post->options);
    free(post);
}

// The top master holds a copy of each group's nodes, so the groups share one limit on memory.
static void adapt_options(Options *options, const PostSetup *setup) {
    options->time_limit = INFINITY;
    options->memory_limit *=
        (double)MIN(setup->span.count, options->fan_out) / setup->cluster->transport->size;
}

Post *post_open(const PostSetup *setup, Message job, Error *error) {
    Transport *transport = setup->cluster->transport;
    Post *post = NEW(Post);
    post->span = setup->span;
    post->start = transport->now(transport);
    post->parent_number = job.job;
    post->relayed = message_create(MESSAGE_JOB, setup->number);
    VEC_APPEND(post->relayed->bytes, job.body.at, reader_left(&job.body));
    post->options = get_options(&job.body);
    post->model = get_model(&job.body);
    if (job.body.failed) {
        message_close(&job, error);
        post_free(post);
        return NULL;
    }
    adapt_options(&post->options, setup);
    const Model *model = &post->model;
    post->job = (Job){.request = {.model = model, .options = &post->options},
                      .original = model,
                      .extended = model,
                      .reduced = model};
    post->team = (Team){.cluster = setup->cluster,
                        .transport = transport,
                        .master = master_create(&(MasterSetup){.number = setup->number,
                                                               .job = &post->job,
                                                               .sharing = true,
                                                               .rank = transport->rank,
                                                               .parent_number = job.job,
                                                               .siblings = setup->siblings}),
                        .options = &post->options,
                        .parent = setup->parent};
    return post;
}

void post_close(Post *post) {
    if (!post)
        return;
    TeamTurn turn = team_begin_turn(&post->team);
    master_stop(post->team.master, "its post has closed");
    team_end_turn(&post->team, turn);
    post_free(post);
}

bool post_expects(const Post *post, const Message *message) {
    return message->job == post->parent_number;
}

void post_receive(Post *post, int from, Packet *packet) {
    if (from == post->team.parent) // a grant may set a deadline
        master_tick(post->team.master, elapsed(post));
    team_receive(&post->team, from, packet);
    if (post->relayed && from == post->team.parent) {
        team_recruit(&post->team, post->span, post->relayed);
        post->relayed = NULL;
    }
}

bool post_attend(Post *post, double start) {
    Team *team = &post->team;
    master_tick(team->master, elapsed(post));
    if (!master_ending(team->master) && team->cluster->loans)
        borrower_follow(&post->borrower, team);
    else if (!master_ending(team->master))
        team_tend(team);
    bool done = master_done(team->master);
    if (done)
        master_take_leave(
            team->master,
            &(RankReport){.communicating = team->mastering,
                          .mastering = team->mastering,
                          .peak_memory = team->transport->simulated ? 0 : peak_memory()});
    team_end_turn(team, (TeamTurn){start, team->mastering, post->work});
    post->work = master_work(team->master);
    return !done;
}

double post_idle_seconds(const Post *post) {
    double left = master_next_duty(post->team.master) - elapsed(post);
    return fmin(fmax(left, SHORTEST_WAIT), LONGEST_WAIT);
}

double post_timeout(const Post *post) {
    return post->options.worker_timeout;
}
