#include "wire/network.h"

#include "base/random.h"

#include <math.h>
#include <ucontext.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#endif

enum { STACK_SIZE = 1 << 20 };

// Looking for packets takes a moment, so that a rank which does nothing else cannot stop the clock.
#define RECEIVE_SECONDS 1e-7

typedef struct {
    double arrival;
    int from;
    Packet *packet;
} Delivery;

// A stack, and where its code goes on.
typedef struct {
    ucontext_t context;
    const void *stack;
    size_t stack_size;
} Fiber;

typedef struct Network Network;

typedef struct {
    Transport base;
    Network *network;
    Fiber fiber;
    double clock;
    double wake; // when it runs next
    bool waiting, ended;
    VEC(Delivery) mailbox;
    double *last_from; // by lower rank: that packet's arrival
} Host;

struct Network {
    const NetworkSetup *setup;
    Random random;
    Host *hosts;
    Fiber scheduler;
    double now;
};

// AddressSanitizer must be told of each change of stack.
static void announce_switch(const Fiber *to, void **memo) {
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_start_switch_fiber(memo, to->stack, to->stack_size);
#endif
    (void)to, (void)memo;
}

static void confirm_switch(Fiber *from, void *memo) {
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_finish_switch_fiber(memo, &from->stack, &from->stack_size);
#endif
    (void)from, (void)memo;
}

static void switch_fiber(Fiber *from, Fiber *to) {
    void *memo = NULL;
    announce_switch(to, &memo);
    swapcontext(&from->context, &to->context);
    confirm_switch(to, memo);
}

// The first moment from `time` on at which the rank is up.
static double next_up(const NetworkSetup *setup, int rank, double time) {
    for (int i = 0; i < setup->outage_count; i++) {
        const Outage *outage = &setup->outages[i];
        if (outage->rank == rank && outage->from <= time && time < outage->until) {
            time = outage->until;
            i = -1;
        }
    }
    return time;
}

static Host *earliest_host(const Network *network) {
    Host *earliest = NULL;
    for (Host *host = network->hosts; host < network->hosts + network->setup->size; host++)
        if (!host->ended && (!earliest || host->wake < earliest->wake))
            earliest = host;
    return earliest;
}

static void sleep_until(Host *host, double time) {
    Network *network = host->network;
    host->wake = next_up(network->setup, host->base.rank, time);
    if (earliest_host(network) != host)
        switch_fiber(&host->fiber, &network->scheduler);
    host->clock = isfinite(host->wake) ? host->wake : fmax(time, network->now);
    network->now = fmax(network->now, host->clock);
}

static void post(Host *sender, Host *receiver, Packet *packet) {
    Network *network = sender->network;
    const NetworkSetup *setup = network->setup;
    double luck = random_unit(&network->random);
    double arrival = sender->clock + setup->latency + setup->jitter * luck * luck * luck;
    int from = sender->base.rank;
    if (from < receiver->base.rank)
        arrival = receiver->last_from[from] = fmax(arrival, receiver->last_from[from]);
    if (isinf(next_up(setup, from, arrival)))
        return;
    VEC_PUSH(receiver->mailbox, (Delivery){arrival, from, packet_share(packet)});
    if (receiver->waiting)
        receiver->wake = fmin(receiver->wake, next_up(setup, receiver->base.rank, arrival));
}

static void network_send(Transport *transport, int to, Packet *packet) {
    Host *host = (Host *)transport, *receiver = &host->network->hosts[to];
    post(host, receiver, packet);
    if (to < transport->rank &&
        random_unit(&host->network->random) < host->network->setup->repeat_chance)
        post(host, receiver, packet);
    packet_release(packet);
}

static Delivery *first_delivery(const Host *host) {
    Delivery *first = NULL;
    VEC_EACH (delivery, host->mailbox)
        if (!first || delivery->arrival < first->arrival)
            first = delivery;
    return first;
}

static Packet *network_receive(Transport *transport, int *from) {
    Host *host = (Host *)transport;
    host->clock += RECEIVE_SECONDS;
    Delivery *first = first_delivery(host);
    if (!first || first->arrival > host->clock)
        return NULL;
    Delivery delivery = *first;
    memmove(first, first + 1, (size_t)(&VEC_POP(host->mailbox) - first) * sizeof *first);
    *from = delivery.from;
    return delivery.packet;
}

static void network_wait(Transport *transport, double seconds) {
    Host *host = (Host *)transport;
    const Delivery *first = first_delivery(host);
    host->waiting = true;
    sleep_until(host,
                fmin(host->clock + seconds, first ? fmax(first->arrival, host->clock) : INFINITY));
    host->waiting = false;
}

static double network_now(Transport *transport) {
    return ((Host *)transport)->clock;
}

static void network_charge(Transport *transport, int64_t work) {
    Host *host = (Host *)transport;
    sleep_until(host, host->clock + (double)work * WORK_SECONDS);
}

// makecontext passes only ints, so the host's address comes in halves.
static void host_main(unsigned high, unsigned low) {
    Host *host = (Host *)(uintptr_t)((uint64_t)high << 32 | low); // NOLINT(*-int-to-ptr)
    Network *network = host->network;
    confirm_switch(&network->scheduler, NULL);
    network->setup->main(&host->base, network->setup->context);
    host->ended = true;
    announce_switch(&network->scheduler, NULL);
}

static void host_create(Network *network, int rank) {
    Host *host = &network->hosts[rank];
    *host = (Host){.base = transport_alone(), .network = network};
    host->last_from = NEW_ARRAY(double, rank + 1);
    host->base.rank = rank;
    host->base.size = network->setup->size;
    host->base.simulated = true;
    host->base.send = network_send;
    host->base.receive = network_receive;
    host->base.wait = network_wait;
    host->base.now = network_now;
    host->base.charge = network_charge;
    ucontext_t *context = &host->fiber.context;
    getcontext(context);
    host->fiber.stack = context->uc_stack.ss_sp = memory_resize(NULL, STACK_SIZE, 1);
    host->fiber.stack_size = context->uc_stack.ss_size = STACK_SIZE;
    context->uc_link = &network->scheduler.context;
    uint64_t address = (uintptr_t)host;
    makecontext(context, (void (*)(void))host_main, 2, (unsigned)(address >> 32),
                (unsigned)address);
}

void network_run(const NetworkSetup *setup) {
    Network network = {.setup = setup, .random = {setup->seed}};
    network.hosts = NEW_ARRAY(Host, setup->size);
    for (int rank = 0; rank < setup->size; rank++)
        host_create(&network, rank);
    for (Host *host; (host = earliest_host(&network));)
        switch_fiber(&network.scheduler, &host->fiber);
    for (Host *host = network.hosts; host < network.hosts + setup->size; host++) {
        VEC_EACH (delivery, host->mailbox)
            packet_release(delivery->packet);
        VEC_FREE(host->mailbox);
        free(host->last_from);
        free(host->fiber.context.uc_stack.ss_sp);
    }
    free(network.hosts);
}
