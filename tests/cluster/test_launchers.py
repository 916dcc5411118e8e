"""Which processes join the launcher's ranks, and how a job ends."""
import json
import os
import signal
import subprocess
import unittest
from pathlib import Path

from program import EXAMPLES, HANG, MPI_ENVIRONMENT, PROGRAM, ProgramTest, market_split, mpirun
from runs import rank_processes, wait_until

WORKSHOP = EXAMPLES / "workshop.lp"
# Programs of tests/cluster/, which the build leaves beside the other tests.
HELPERS = Path(PROGRAM).parent / "tests"


class Launchers(ProgramTest):
    def on_each_rank(self, script, ranks=2):
        launcher = [*mpirun(ranks), "sh", "-ec", script, PROGRAM]
        return self.coppice(WORKSHOP, ranks=ranks, launcher=launcher)[0]

    def recovering(self, *words, ranks=3, program=PROGRAM):
        return self.start(
            *words, ranks=ranks, launcher=[*mpirun(ranks), "--enable-recovery", program]
        )

    def test_one_rank_can_use_the_other_verbs(self):
        self.on_each_rank(
            """[ $OMPI_COMM_WORLD_RANK = 1 ] || exit 0
            "$0" convert "$1" out.mps; "$0" --version; "$0" solve --help
            "$0" solve out.mps --no-mpi --solution out.sol; "$0" check out.mps out.sol"""
        )
        self.assertIn("824", (self.folder / "out.sol").read_text())

    def test_each_rank_can_have_a_solve_of_its_own(self):
        for command in '"$0" solve --no-mpi', 'COPPICE_NO_MPI=1 "$0" solve':
            self.on_each_rank(command + ' "$1" --json $OMPI_COMM_WORLD_RANK.json')
            for rank in 0, 1:
                report = json.loads((self.folder / f"{rank}.json").read_text())
                self.assertEqual((report["objective"], report["workers"]), (824, 1))
                (self.folder / f"{rank}.json").unlink()

    def test_ranks_join_through_a_wrapper(self):
        self.assertIn("on 2 ranks", self.on_each_rank('"$0" solve "$1"; true'))

    def test_a_launcher_that_the_library_does_not_understand_is_refused(self):
        like_mpich = {**MPI_ENVIRONMENT, "PMI_SIZE": "4", "PMI_RANK": "2"}
        words = [PROGRAM, "solve", WORKSHOP, "--json", self.folder / "out.json"]
        done = subprocess.run(words, env=like_mpich, capture_output=True, text=True, timeout=HANG)
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, "started 4 ranks, but .* cannot join them.*--no-mpi")
        self.assertFalse((self.folder / "out.json").exists())

    def test_joining_twice_is_an_error(self):
        out, _ = self.coppice(ranks=2, launcher=[*mpirun(2), HELPERS / "rank_joins_twice"])
        self.assertEqual(out.count("only once in a process"), 4)

    def test_a_dead_rank_does_not_cut_off_the_living(self):
        out, _ = self.finish(self.recovering(program=HELPERS / "rank_floods_the_dead"))
        self.assertIn("all arrived in order", out)

    def test_a_failure_shows_in_the_exit_status_even_with_recovery(self):
        process = self.recovering("solve", "missing.mps")
        self.assertIn("missing.mps", process.communicate(timeout=HANG)[1])
        self.assertNotEqual(process.returncode, 0)
        self.finish(self.recovering("solve", WORKSHOP))

    def test_the_exit_file_has_rank_0s_status(self):
        for model, status in ("missing.mps", "1\n"), ("$1", "0\n"):
            self.on_each_rank(f'COPPICE_EXIT_FILE=status "$0" solve "{model}" || true')
            self.assertEqual((self.folder / "status").read_text(), status)

    def test_the_job_ends_when_rank_0_dies_while_reading(self):
        os.mkfifo(self.folder / "slow.lp")
        process = self.recovering("solve", "slow.lp")
        with (self.folder / "slow.lp").open("w"):
            os.kill(rank_processes(process)[0], signal.SIGKILL)
            process.communicate(timeout=HANG)
        self.assertNotEqual(process.returncode, 0)

    def test_mpirun_passes_a_request_to_stop_on(self):
        self.write("hard.lp", market_split())
        words = "--checkpoint", "saved", "--checkpoint-every", 0.05
        process = self.start("solve", "hard.lp", *words, ranks=2)
        wait_until((self.folder / "saved").exists, "a checkpoint")
        process.send_signal(signal.SIGUSR2)
        self.assertIn("interrupted", self.finish(process)[0])


if __name__ == "__main__":
    unittest.main()
