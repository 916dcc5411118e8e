"""For tests that act on a solve while it runs."""
import random
import time
from pathlib import Path

from program import HANG


def knapsack(items, seed=1):
    """An LP file whose tree is far larger than the file, and its optimum by dynamic programming.

    Profits are the weights, and only an odd number of the odd-sized items is allowed for free.
    """
    draw = random.Random(seed)
    weights = [2 * draw.randrange(10**5, 10**6) for _ in range(items)]
    other = [draw.randrange(10**5, 10**6) for _ in range(items)]
    return weights, other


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
