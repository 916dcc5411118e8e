"""The checkpoints and reports that the first release wrote."""
import json
import unittest

from program import ROOT, ProgramTest

STORED = ROOT / "tests" / "stored" / "release-1"

# The optimum, which another solver has confirmed, and the nodes before the checkpoint.
MODELS = {
    "split.lp": (16, 155),
    "big-m.lp": (12, 1587),
    "sets.mps": (8, 1665),
    "split.opb": (106, 371),
    "split.smt2": (172, 614),
}


class Stored(ProgramTest):
    def solve(self, model, *words):
        """Returns the report and the warnings."""
        _, err = self.coppice("solve", model, *words, "--json", "out.json")
        warnings = [line for line in err.splitlines() if "warning" in line]
        return json.loads((self.folder / "out.json").read_text()), "\n".join(warnings)

    def assert_optimal(self, report, name):
        self.assertEqual(report["status"], "optimal")
        self.assertAlmostEqual(report["objective"], MODELS[name][0], delta=1e-5)
        self.assertGreater(report["earlier_seconds"], 0)


class Checkpoints(Stored):
    def test_each_resumes_with_its_tree(self):
        for name, (_, nodes) in MODELS.items():
            with self.subTest(name):
                report, warnings = self.solve(
                    STORED / name, "--resume", STORED / f"{name}.checkpoint"
                )
                # If this fails, the reduced model has changed: see docs/internals/presolve.md.
                self.assertNotIn(".checkpoint", warnings)
                self.assert_optimal(report, name)
                self.assertGreaterEqual(report["nodes"], nodes)

    def test_the_tree_survives_being_saved_again(self):
        model, first = STORED / "big-m.lp", STORED / "big-m.lp.checkpoint"
        report, _ = self.solve(model, "--resume", first, "--node-limit", 5, "--checkpoint", "next")
        self.assertGreater(report["open_nodes"], 1)
        report, warnings = self.solve(model, "--resume", "next")
        self.assertNotIn("next:", warnings)
        self.assert_optimal(report, "big-m.lp")

    def test_a_reduction_that_the_writer_lacked_stays_off(self):
        model = STORED / "split.lp"
        words = "--presolve-doubletons=false", "--presolve-singletons=false", "--node-limit", 20
        self.solve(model, *words, "--checkpoint", "saved")
        report, warnings = self.solve(model, "--resume", "saved")
        self.assertNotIn("saved:", warnings)
        self.assertNotIn("presolve doubletons", report["statistics"])
        self.assert_optimal(report, "split.lp")

    def test_another_reduced_model_keeps_the_solution_and_the_bound(self):
        words = "--resume", STORED / "split.lp.checkpoint", "--presolve=false"
        report, warnings = self.solve(STORED / "split.lp", *words, "--node-limit", 0)
        self.assertIn("keeping only its solution and bound", warnings)
        self.assertEqual((report["objective"], report["bound"]), (23, 8))
        self.assert_optimal(self.solve(STORED / "split.lp", *words)[0], "split.lp")

    def test_a_script_that_gives_another_model_starts_anew(self):
        text = (STORED / "split.smt2").read_text().replace("(<= 3 (fee", "(<= 2 (fee")
        script = self.write("other.smt2", text)
        report, warnings = self.solve(script, "--resume", STORED / "split.smt2.checkpoint")
        self.assertIn("starting anew", warnings)
        self.assertEqual(report["objective"], self.solve(script)[0]["objective"])


def members(value, path=""):
    """Each member's path and type. A null stands for an infinite number."""
    kind = float if value is None else type(value)
    found = {(path, kind)}
    if kind is list:
        found.update(*(members(item, path + "[]") for item in value))
    if kind is dict:
        for key, item in value.items():
            # Which techniques have run depends on the search.
            found |= members(item, f"{path}.{'*' if path == '.statistics' else key}")
    return found


class Reports(Stored):
    def test_every_member_is_still_there_with_its_type(self):
        for name in ("split.lp", "split.opb", "split.smt2"):
            with self.subTest(name):
                old = json.loads((STORED / f"{name}.json").read_text())
                stopped, _ = self.solve(STORED / name, "--node-limit", 1)
                solved, _ = self.solve(STORED / name)
                self.assertEqual(solved["format"], old["format"])
                self.assertEqual(members(old) - members(stopped) - members(solved), set())


if __name__ == "__main__":
    unittest.main()
