"""For tests that act on a solve while it runs."""
import math
import random
import time
from contextlib import suppress
from operator import add, sub
from pathlib import Path

from program import HANG


def split_problem(rows=4, columns=30, seed=1):
    """An LP file with a tree of up to some seconds, and its optimum.

    It is a market split around a planted point, with costs. The optimum comes from meeting in the
    middle.
    """
    draw = random.Random(seed)
    weights = [[draw.randrange(100) for _ in range(rows)] for _ in range(columns)]
    costs = [draw.randrange(1, 10) for _ in range(columns)]
    planted = [column for column in weights if draw.random() < 0.5]
    targets = [sum(entries) for entries in zip(*planted)]

    def cheapest_sums(part):
        sums = {(0,) * rows: 0}
        for j in part:
            for total, cost in list(sums.items()):
                more = tuple(map(add, total, weights[j]))
                sums[more] = min(sums.get(more, math.inf), cost + costs[j])
        return sums

    left, right = cheapest_sums(range(0, columns, 2)), cheapest_sums(range(1, columns, 2))
    optimum = min(
        cost + right.get(tuple(map(sub, targets, total)), math.inf) for total, cost in left.items()
    )
    lines = ["Minimize", " + ".join(f"{cost} x{j}" for j, cost in enumerate(costs)), "Subject To"]
    for i, target in enumerate(targets):
        lines.append(" + ".join(f"{w[i]} x{j}" for j, w in enumerate(weights)) + f" = {target}")
    return "\n".join([*lines, "Binary", *(f"x{j}" for j in range(columns)), "End\n"]), optimum


def wait_until(condition, what):
    deadline = time.monotonic() + HANG
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.01)
    return result


def rank_processes(launcher):
    """The process id of each rank that this mpirun has started."""
    ranks = {}
    for children in Path(f"/proc/{launcher.pid}/task").glob("*/children"):
        for child in children.read_text().split():
            for setting in Path(f"/proc/{child}/environ").read_bytes().split(b"\0"):
                if setting.startswith(b"OMPI_COMM_WORLD_RANK="):
                    ranks[int(setting.partition(b"=")[2])] = int(child)
    return ranks


def processes_with(*settings):
    """The ids of the processes whose environment has all of these."""
    found = []
    for path in Path("/proc").glob("[0-9]*/environ"):
        with suppress(OSError):
            if {setting.encode() for setting in settings} <= set(path.read_bytes().split(b"\0")):
                found.append(int(path.parent.name))
    return found


def user_ticks(pid):
    return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11])
