"""What a solve prints: sizes, the source of each solution, where the time went, and the result."""
import json
import re
import unittest

from program import EXAMPLES, ProgramTest, coin_sample, market_split

WORKSHOP = EXAMPLES / "workshop.lp"
SEARCHES = {"tree", "conflict search", "cores"}


def sources(log):
    """What found each incumbent: the text after the column Busy."""
    return [re.search(r" \d+/\d+ *(.*)", line)[1] for line in re.findall(r"^\*.*", log, re.M)]


class Log(ProgramTest):
    def log(self, *words, **how):
        """The log, and the statistics of the same run."""
        out, err = self.coppice("solve", *words, "--json", "out.json", **how)
        self.assertEqual(err, "")
        return out, json.loads((self.folder / "out.json").read_text())["statistics"]

    def test_the_default_is_sizes_progress_and_result(self):
        out, statistics = self.log(WORKSHOP)
        self.assertRegex(
            out,
            r"\ACoppice \S+ on 1 rank\n"
            r"Maximising over 4 variables \(4 integer\), 4 constraints, 9 non-zeros\n"
            r"After presolve: .*\n\n"
            r" +Time +Nodes +Open +Bound +Incumbent +Gap +Busy +Found by\n([* ] .*\n)+\n"
            r"(Where the time went.*\n(  .*\n)+\n)?"
            r"Status     optimal\nObjective  824\nBound      824\nGap        0.00%\n"
            r"Nodes      \d+\nSeconds    [\d.]+\n\Z",
        )
        if float(out.split()[-1]) < 1:
            self.assertNotIn("Where", out)
        self.assertIn("presolve bounds", statistics)

    def test_verbose_has_every_technique_that_ran(self):
        out, statistics = self.log(WORKSHOP, "--verbose")
        table = out[out.index("\nTechnique") : out.index("\nStatus")].strip().splitlines()[1:]
        ran = [name for name, tally in statistics.items() if tally["calls"] or tally["successes"]]
        self.assertEqual([line[:32].strip() for line in table], ran)

    def test_the_size_after_presolve(self):
        self.write("fixed.lp", "Minimize\n x + y\nSubject To\n x >= 2\n y >= 3\nEnd\n")
        self.assertIn("After presolve: 0 variables (0 integer), 0 const", self.log("fixed.lp")[0])
        self.assertNotIn("presolve", self.log("fixed.lp", "--no-presolve")[0])
        self.write("none.lp", "Minimize\n x\nSubject To\n x >= 2\n x <= 1\nEnd\n")
        self.assertIn("Presolve proves that there is no solution\n", self.log("none.lp")[0])

    def test_a_scripts_log_opens_with_its_size(self):
        _, err = self.coppice("solve", EXAMPLES / "shifts.smt2", "--verbose")
        self.assertRegex(err, r"\AThe assertions give .* 4 theory atoms\nAfter presolve: ")
        self.assertTrue(sources(err) and all(sources(err)), err)

    def test_a_heuristic_is_named_as_in_the_statistics(self):
        self.write("hard.lp", market_split())
        for ranks, more in (0, []), (3, ["--deterministic"]), (3, ["--coordinate-from", 2]):
            with self.subTest(ranks=ranks, more=more):
                words = ["hard.lp", "--node-limit", 200, "--solo-seconds", 0, *more]
                out, statistics = self.log(*words, ranks=ranks)
                heuristics = set(sources(out)) - SEARCHES
                # Where workers race, the search of one may beat all heuristics of the others.
                self.assertTrue(sources(out) if ranks else heuristics, out)
                for name in heuristics:
                    self.assertGreater(statistics[name]["successes"], 0, name)

    def test_the_best_solution_is_shown_even_after_a_flood(self):
        self.write("hard.lp", market_split())
        out, _ = self.log("hard.lp", "--lead", "conflicts", "--no-heuristics", "--work-limit", 0.2)
        shown = [line.split()[5] for line in out.splitlines() if line.startswith("*")]
        self.assertEqual(shown[-1:], re.findall(r"^Objective +(.*)", out, re.M))

    def test_without_heuristics_the_search_is_the_source(self):
        out, _ = self.log(coin_sample("p0033"), "--no-heuristics", "--lead", "lp")
        self.assertEqual(set(sources(out)), {"tree"})
        words = [EXAMPLES / "guards.opb", "--no-heuristics", "--no-presolve", "--lead", "conflicts"]
        self.assertEqual(sources(self.log(*words)[0])[0], "cores")
        words = *words, "--no-core-bounds"
        self.assertEqual(set(sources(self.log(*words)[0])), {"conflict search"})

    def test_a_start_and_a_checkpoint_are_sources(self):
        self.write("hard.lp", market_split())
        solve = ["hard.lp", "--node-limit", 50]
        self.log(*solve, "--solution", "best.sol", "--checkpoint", "saved")
        self.assertEqual(sources(self.log(*solve, "--start", "best.sol")[0])[0], "start")
        self.assertEqual(sources(self.log(*solve, "--resume", "saved")[0])[0], "checkpoint")

    def test_a_long_solve_says_where_its_time_went(self):
        self.write("hard.lp", market_split())
        out, statistics = self.log("hard.lp", "--time-limit", 1.5)
        shown = re.findall(r"^ +([\d.]+)s  ([A-Za-z].*)", out[out.index("\nWhere the") :], re.M)
        self.assertIn(len(shown), range(1, 6))
        name, tally = max(statistics.items(), key=lambda item: item[1]["seconds"])
        self.assertEqual(shown[0], (f"{tally['seconds']:.2f}", name.partition(",")[0]))
        seconds = [float(text) for text, _ in shown]
        self.assertEqual(seconds, sorted(seconds, reverse=True))


if __name__ == "__main__":
    unittest.main()
