"""The commands, their options and their messages, on one process."""
import gzip
import re
import subprocess
import unittest

from program import EXAMPLES, ROOT, ProgramTest

WORKSHOP = EXAMPLES / "workshop.lp"
OPTIMA = {"workshop.lp": 824, "depots.mps": 274.5, "guards.opb": 7}


class Solve(ProgramTest):
    def test_examples_are_solved_and_their_solutions_check(self):
        for name, optimum in OPTIMA.items():
            report = self.report(EXAMPLES / name, "--solution", "best.sol")
            self.assertEqual(report["status"], "optimal")
            self.assertAlmostEqual(report["objective"], optimum, 5)
            self.assertLessEqual({"bound", "nodes", "seconds", "workers"}, set(report))
            out, _ = self.coppice("check", EXAMPLES / name, "best.sol")
            self.assertEqual(out, f"feasible, objective {optimum}\n")

    def test_quiet_leaves_the_result(self):
        out, _ = self.coppice("solve", "--quiet", WORKSHOP)
        self.assertRegex(out, r"\AStatus +optimal\nObjective +824\nBound +824")

    def test_infeasible_and_unbounded_are_results(self):
        for status, row in ("infeasible", "2 x - 2 y = 1"), ("unbounded", "x - y <= 1"):
            model = f"Maximize\n x\nSubject To\n {row}\nGeneral\n x y\nEnd\n"
            self.assertEqual(self.report("-", stdin=model)["status"], status)

    def test_a_script_has_standard_output_to_itself(self):
        out, err = self.coppice("solve", EXAMPLES / "shifts.smt2", "--verbose")
        self.assertRegex(
            out,
            r"(?s)\Asat\n\(objectives.* 149\)\s*\)\s*"
            r"\(\(cut 1\)\s*\(weld 2\)\s*\(paint 3\)\)\n\Z",
        )
        self.assertRegex(err, r"Status +optimal\nObjective +149\n")

    def test_a_script_on_a_pipe_is_answered_command_by_command(self):
        process = self.start("solve", "-", "--quiet")
        for command, reply in ("(declare-const p Bool)", "sat"), ("(assert (xor p p))", "unsat"):
            print(command, "(check-sat)", file=process.stdin, flush=True)
            self.assertEqual(process.stdout.readline(), reply + "\n")
        self.assertEqual(self.finish(process), ("", ""))

    def test_a_rejected_command_fails_the_run_with_one_message(self):
        self.write("bad.smt2", "(set-logic QF_LIA)\n(assert nothing)\n")
        out, _ = self.coppice("solve", "bad.smt2", status=1, stderr=subprocess.STDOUT)
        self.assertRegex(out, r'\A\(error ".*2.*nothing.*"\)\n\Z')

    def test_a_start_is_the_first_incumbent(self):
        self.write("start.sol", "tables 1\nchairs 2\n")
        report = self.report(WORKSHOP, "--start", "start.sol", "--time-limit", 0)
        self.assertGreaterEqual(report["objective"], 126)
        self.write("start.sol", "table 1\n")
        self.assertIn("'table'", self.refusal("solve", WORKSHOP, "--start", "start.sol"))

    def test_outputs_that_cannot_be_kept_are_refused_before_the_work(self):
        model = self.write("model.lp", WORKSHOP.read_text())
        self.assertIn("no/such.json", self.refusal("solve", model, "--json", "no/such.json"))
        self.refusal("solve", model, "--solution", "model.lp", status=2)
        self.refusal("solve", model, "--solution", "out", "--json", "out", status=2)
        self.assertEqual(model.read_text(), WORKSHOP.read_text())

    def test_a_full_disk_is_a_failure(self):
        self.refusal("solve", WORKSHOP, "--json", "/dev/full")
        with open("/dev/full", "w") as full:
            self.refusal("solve", WORKSHOP, stdout=full)


class Options(ProgramTest):
    def test_bad_usage_has_status_2_and_names_the_mistake(self):
        for words, cause in [
            ("", "expected a command"),
            ("slove m.lp", "'slove'"),
            ("solve", "needs a file"),
            ("solve a b", "'b'"),
            ("solve a --time-limt 1", "did you mean --time-limit?"),
            ("solve a --gap", "--gap needs a value"),
            ("solve a --json --quiet", "needs a value"),
            ("solve a --gap=2", "from 0 to 1"),
            ("solve a --seed 1x", "'1x'"),
            ("solve a --time-limit nan", "'nan'"),
            ("solve a --no-seed", "--no-seed"),
            ("check a", "two files"),
            ("check - -", "standard input"),
            ("convert a b --seed 1", "--seed"),
        ]:
            self.assertIn(cause, self.refusal(*words.split(), status=2))

    def test_flags_override_a_configuration_wherever_they_stand(self):
        self.write(
            "my.conf", "json = from-file.json\r\n\r\nQuiet = yes # a comment\r\n".encode("utf-16")
        )
        out, _ = self.coppice("solve", "--json=flag.json", WORKSHOP, "--config", "my.conf")
        self.assertEqual([path.name for path in self.folder.glob("*.json")], ["flag.json"])
        self.assertNotIn("Incumbent", out)
        out, _ = self.coppice("solve", "--no-quiet", WORKSHOP, "--config", "my.conf")
        self.assertIn("Incumbent", out)

    def test_a_bad_configuration_is_bad_input(self):
        self.write("my.conf", "gap = 0.1\nsede = 3\n")
        self.assertIn(
            "my.conf:2: unknown option 'sede'",
            self.refusal("solve", WORKSHOP, "--config", "my.conf"),
        )

    def test_every_shipped_configuration_works(self):
        defaults = self.write("defaults.conf", self.coppice("help", "config")[0])
        for path in defaults, *(ROOT / "configs").glob("*.conf"):
            if not path.name.startswith("server"):
                report = self.report(EXAMPLES / "guards.opb", "--config", path)
                self.assertEqual(report["objective"], 7)

    def test_help_man_page_and_completion_have_every_option(self):
        table = "".join(path.read_text() for path in (ROOT / "src/base/options").glob("*.def"))
        names = re.findall(r"^(?:FLAG|INTEGER|REAL|CHOICE|PATH)\((\w+)", table, re.M)
        self.assertIn("time_limit", names)
        for words in ["solve", "--help"], ["help", "man"], ["help", "bash"]:
            text = self.coppice(*words)[0].replace("\\-", "-").replace("[no-]", "")
            for name in names:
                self.assertRegex(text, f"--{name.replace('_', '-')}[^-a-z]")
        self.assertRegex(self.coppice("--version")[0], r"\Acoppice \d+\.\d+\.\d+\n\Z")

    def test_completion(self):
        script = self.coppice("help", "bash")[0]
        for line, offered in (
            ("so", "solve"),
            ("solve --time-l", "--time-limit"),
            ("solve --lead c", "conflicts"),
            ("solve mod", ""),
        ):
            call = (
                f"COMP_WORDS=(coppice {line}); COMP_CWORD={len(line.split())}; "
                '_coppice; echo "${COMPREPLY[@]}"'
            )
            self.assertEqual(
                subprocess.check_output(["bash", "-c", script + call], text=True), offered + "\n"
            )


class CheckAndConvert(ProgramTest):
    def test_check_names_what_is_wrong(self):
        for solution, cause in [
            ("=obj= 70\ntables 1\n", "sets"),
            ("chairs 0.5\n", "chairs"),
            ("=obj= 29\nchairs 1\n", "28"),
            ("sofas 1\n", "sofas"),
        ]:
            self.assertIn(cause, self.refusal("check", WORKSHOP, "-", stdin=solution))

    def test_converted_models_keep_their_optimum(self):
        for name, optimum in OPTIMA.items():
            self.coppice("convert", EXAMPLES / name, "model.mps.gz")
            self.assertIn(b"ENDATA", gzip.decompress((self.folder / "model.mps.gz").read_bytes()))
            text, _ = self.coppice("convert", "model.mps.gz", "-")
            self.assertAlmostEqual(self.report("-", stdin=text)["objective"], optimum, 5)

    def test_scripts_are_refused(self):
        self.assertIn("SMT-LIB", self.refusal("convert", EXAMPLES / "shifts.smt2", "out.lp"))
        self.assertEqual(list(self.folder.iterdir()), [])


if __name__ == "__main__":
    unittest.main()
