"""Explanations, duals, starts and several solutions, on the command line."""
import json
import re
import shutil
import subprocess
import unittest

from program import EXAMPLES, ROOT, ProgramTest, coin_sample, market_split
from serving import ServerTest

WORKSHOP = EXAMPLES / "workshop.lp"
OVERBOOKED = EXAMPLES / "overbooked.lp"
PAGE = (ROOT / "docs/manual/answers.md").read_text()
SCRIPT = """(set-logic QF_UFLIA) (set-info :status sat)
(declare-const x Int) (declare-const |y )| Int) (declare-const idle Int)
(declare-fun f (Int) Int) (define-fun g ((a Int)) Int (f a))
(push 1) (assert false) (check-sat) (pop 1) (echo "(assert false)") ; (assert false)
(assert (> idle x))
(assert (and (< 0 x) (and (<= x |y )|)
    (<= |y )| ; a comment )
        x))))
(assert (! (distinct (f x) (g |y )|)) :named apart))
(minimize x) (check-sat) (get-model) (assert false)
"""


def objectives(report):
    return [solution["objective"] for solution in report["solutions"]]


class Explain(ProgramTest):
    def explanation(self, *words, **how):
        return json.loads(self.coppice("explain", *words, "--json", "-", **how)[0])

    def members(self, *words, **how):
        report = self.explanation(*words, **how)
        self.assertEqual((report["status"], report["irreducible"]), ("infeasible", True))
        return [member["text"] for member in report["members"]]

    def test_the_written_conflict_is_infeasible_and_its_own_explanation(self):
        for name in "conflict.lp", "conflict.mps.gz", "conflict.cop":
            members = self.members(OVERBOOKED, "--output", name)
            self.assertEqual(self.report(name)["status"], "infeasible")
            self.assertEqual(self.members(name), members)

    def test_many_ranks_explain_alike(self):
        self.assertEqual(
            self.members(OVERBOOKED, "--solo-seconds", 0, ranks=3), self.members(OVERBOOKED)
        )

    def test_each_kind_of_member_is_worded(self):
        for rows, expected in [
            ("Bounds\n 3 <= x <= 2", ["x >= 3", "x <= 2"]),
            ("Bounds\n 0.2 <= x <= 0.8\nGeneral\n x", ["x is an integer", "x >= 0.2", "x <= 0.8"]),
            (
                "b = 1 -> x >= 2\n b = 0 -> x <= 0\n 0.5 <= x <= 1\nBinary\n b",
                ["b = 1 -> x >= 2", "b = 0 -> x <= 0", "0.5 <= x <= 1"],
            ),
            ("x = 1\nBounds\n 2 <= x <= 3\nSemi\n x", ["x = 1", "x is 0, or from 2 to 3"]),
            ("x >= 1\n -2 y <= -1\nSOS\n s: S1:: x:1 y:2", ["x >= 1", "-2 y <= -1", "SOS1(x, y)"]),
        ]:
            model = f"Minimize\n x\nSubject To\n{rows}\nEnd\n"
            self.assertEqual(self.members("-", stdin=model), expected)

    def test_pseudo_boolean_constraints_go_by_their_lines(self):
        big = 10**20
        model = f"+1 a +1 b >= 2;\n+1 c >= 0;\n+{big} a +{big} b <= {big + 1};\n"
        found = self.explanation(self.write("m.opb", model))["members"]
        names = [(member["kind"], member["name"]) for member in found]
        self.assertEqual(names, [("row", "line_1"), ("other", "")])

    def test_hard_clauses_are_members(self):
        self.write("m.wcnf", "h 1 2 0\n3 -2 4 0\nh -1 0\nh 3 1 0\nh -2 1 0\n")
        clauses = ["x1 or x2", "not x1", "not x2 or x1"]
        self.assertEqual(self.members("m.wcnf", "--output", "core.cop"), clauses)
        self.assertEqual(self.members("core.cop"), clauses)

    def test_a_theorys_atoms_are_members(self):
        tasks = "".join(
            f"atom schedule.task - - {i} - 10 - {length} on{i} 0\n"
            for i, length in enumerate((6, 1, 5))
        )
        places = "".join(f"integer on{i} 0 1 0\n" for i in range(3))
        model = f"coppice 1\n{places}row same 0 0 1 on0 -1 on2\n{tasks}end\n"
        self.assertEqual(
            self.members("-", stdin=model),
            ["on0 - on2 = 0", "schedule.task(0, 10, 6, on0)", "schedule.task(2, 10, 5, on2)"],
        )

    def test_a_script_is_explained_by_its_assertions(self):
        self.write("s.smt2", SCRIPT)
        for ranks in 0, 3:
            found = self.explanation("s.smt2", "--output", "core.smt2", ranks=ranks)["members"]
            self.assertEqual(
                [(member["name"], member["text"]) for member in found],
                [
                    ("line 6", "(<= x |y )|)"),
                    ("line 7", "(<= |y )| x)"),
                    ("apart", "(! (distinct (f x) (g |y )|)) :named apart)"),
                ],
            )
        self.assertEqual(self.coppice("solve", "core.smt2")[0], "unsat\n")
        self.assertNotIn("idle", (self.folder / "core.smt2").read_text())

    def test_what_cannot_be_explained_says_why(self):
        out, _ = self.coppice("explain", WORKSHOP, "--output", "none.lp")
        self.assertIn("has a solution", out)
        self.assertFalse((self.folder / "none.lp").exists())
        hard = re.sub(r" \+ under\d+ - over\d+", "", market_split())
        report = self.explanation("-", "--work-limit", 0.05, stdin=hard)
        self.assertEqual((report["status"], report["reason"]), ("unknown", "work limit"))
        self.assertIn("has a solution", self.coppice("explain", EXAMPLES / "shifts.smt2")[0])
        self.write("bad.smt2", "(get-model)\n(assert nothing)\n(assert false)\n")
        self.assertIn("bad.smt2:2", self.refusal("explain", "bad.smt2"))
        self.assertIn("--duals", self.refusal("explain", WORKSHOP, "--duals", status=2))
        self.assertIn("needs a file", self.refusal("explain", status=2))

    def test_the_input_is_not_replaced(self):
        model = self.write("model.lp", OVERBOOKED.read_text())
        self.refusal("explain", model, "--output", model, status=2)
        self.assertEqual(model.read_text(), OVERBOOKED.read_text())


class Solve(ProgramTest):
    def test_the_page_shows_what_its_commands_print(self):
        shown = re.findall(r"```sh\ncoppice ([^\n]*)\n```\n\n```\n(.*?)```", PAGE, re.S)
        self.assertGreaterEqual(len(shown), 3)
        for command, output in shown:
            words = [ROOT / word if "docs/" in word else word for word in command.split()]
            self.assertIn(output, self.coppice(*words)[0])

    def test_duals_price_the_sides_of_a_netlib_model(self):
        for ranks in 0, 3:
            report = self.report(coin_sample("afiro"), "--duals", ranks=ranks)
            worth = sum(row["dual"] * row["activity"] for row in report["rows"])
            self.assertAlmostEqual(worth, report["objective"], 6)
            self.assertGreaterEqual(min(v["reduced_cost"] for v in report["variables"]), 0)

    def test_the_best_few_are_written_and_alike_on_many_ranks(self):
        words = coin_sample("p0033"), "--solutions", 12, "--prove-solutions"
        report = self.report(*words, "--all-solutions", "plan")
        self.assertTrue(report["solutions_proved"])
        self.assertEqual(objectives(report), [3089] * 9 + [3095] * 3)
        out, _ = self.coppice("check", words[0], "plan12.sol")
        self.assertEqual(out, "feasible, objective 3095\n")
        shared = self.report(*words, "--solo-seconds", 0, ranks=3)
        self.assertEqual(objectives(shared), objectives(report))

    def test_without_the_proof_nothing_is_claimed(self):
        report = self.report(WORKSHOP, "--solutions", 50)
        self.assertFalse(report["solutions_proved"])
        self.assertEqual(objectives(report), sorted(objectives(report), reverse=True))
        words = "--solutions", 5000, "--prove-solutions", "--work-limit", 0.02
        out, err = self.coppice("solve", WORKSHOP, *words)
        self.assertIn("not proved to be the best ones: work limit", err)
        self.assertIn("others may be better", out)

    def test_a_script_has_no_duals(self):
        self.refusal("solve", EXAMPLES / "shifts.smt2", "--duals", status=2)

    def first_incumbent(self, start, model=WORKSHOP, **how):
        out, err = self.coppice("solve", model, "--start", self.write("start.sol", start), **how)
        first = re.search(r"^\*.* (\S+) +\S+ +\d+/\d+ +(.*)$", out, re.M)
        return (float(first[1]), first[2]) if first else None, err

    def test_starts_are_completed_repaired_or_dropped(self):
        self.assertEqual(self.first_incumbent("tables 6\njig 0\n"), ((756, "start"), ""))
        first, err = self.first_incumbent("tables 1\nchairs 1\nshelves 0\njig 0\n", ranks=2)
        self.assertEqual(first[1], "start")
        self.assertRegex(err, r"repaired by changing 1 value: row 'sets' is violated")
        first, err = self.first_incumbent("tables 7\n", OVERBOOKED)
        self.assertIsNone(first)
        self.assertIn("the start is dropped", err)

    @unittest.skipUnless(shutil.which("cbc"), "cbc is not installed")
    def test_the_files_of_cbc_are_read(self):
        for printing in "normal", "all", "rows":
            command = ["cbc", coin_sample("p0033"), "printingOptions", printing, "solve"]
            subprocess.run([*command, "solu", "cbc.sol"], cwd=self.folder, capture_output=True)
            out, _ = self.coppice("check", coin_sample("p0033"), "cbc.sol")
            self.assertEqual(out, "feasible, objective 3089\n")


class Served(ServerTest):
    def test_a_job_has_the_same_answers(self):
        self.serve(ranks=2)
        self.coppice("convert", WORKSHOP, "workshop.cop")
        words = "workshop.cop", "--duals", "--solutions", 6, "--prove-solutions"
        number = self.client("submit", *words)[0].strip()
        served = json.loads(self.client("wait", number, "--json", "-")[0])
        solved = self.report(*words)
        self.assertTrue(served["solutions_proved"])
        self.assertEqual((objectives(served), served["rows"]), (objectives(solved), solved["rows"]))


if __name__ == "__main__":
    unittest.main()
