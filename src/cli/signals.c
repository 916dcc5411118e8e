#include "cli/signals.h"

#include <signal.h>
#include <time.h>

static const int handled[] = {SIGINT, SIGTERM, SIGUSR1, SIGUSR2};

static coppice_solver *_Atomic target;
static _Atomic long long first_ctrl_c; // in milliseconds; 0 before it

// Some tools send one interrupt twice, so only a later one means that the user will not wait.
static bool is_impatient(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    long long milliseconds = now.tv_sec * 1000LL + now.tv_nsec / 1000000;
    if (!first_ctrl_c)
        first_ctrl_c = milliseconds;
    return milliseconds - first_ctrl_c > 1000;
}

static void on_signal(int number) {
    coppice_solver *solver = target;
    if (number == SIGINT && is_impatient()) {
        signal(SIGINT, SIG_DFL);
        raise(SIGINT);
    } else if (solver && number == SIGUSR1) {
        coppice_request_checkpoint(solver);
    } else if (solver) {
        coppice_interrupt(solver);
    }
}

static void install(void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < sizeof handled / sizeof *handled; i++)
        sigaction(handled[i], &action, NULL);
}

void signals_direct_to(coppice_solver *solver) {
    target = solver;
    install(on_signal);
}

void signals_release(void) {
    install(SIG_DFL);
}
