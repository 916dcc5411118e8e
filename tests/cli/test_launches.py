"""Real models and bad files, alone and under mpirun."""
import gzip
import unittest

from program import EXAMPLES, ProgramTest, coin_sample


class Launches(ProgramTest):
    def test_miplib_on_1_2_and_4_ranks(self):
        for name, optimum in ("p0033", 3089), ("lseu", 1120), ("p0201", 7615):
            for ranks in 1, 2, 4:
                with self.subTest(name, ranks=ranks):
                    report = self.report(coin_sample(name), "--solution", "best.sol", ranks=ranks)
                    self.assertEqual(report["status"], "optimal")
                    self.assertAlmostEqual(report["objective"], optimum, 3)
                    self.coppice("check", coin_sample(name), "best.sol")

    def test_a_script_from_standard_input_is_answered_once(self):
        out, _ = self.coppice("solve", "-", stdin=(EXAMPLES / "shifts.smt2").read_text(), ranks=3)
        self.assertEqual(out.count("sat"), 1)
        self.assertIn(" 149)", out)

    def test_a_bad_file_gives_one_message_and_status_1(self):
        whole = coin_sample("p0033").read_bytes()
        self.write("empty.mps", "")
        self.write("cut.mps", whole[: len(whole) // 2])
        self.write("cut.mps.gz", gzip.compress(whole)[:-20])
        self.write("malformed.lp", "Minimize\n x\nSubject To\n x >= \x1b[2J\nEnd\n")
        self.write("cut.smt2", "(declare-const x Int)\n(assert (> x")
        self.write("noise", bytes(range(256)))
        (self.folder / "folder.mps").mkdir()
        for name in "missing.mps", *(path.name for path in self.folder.iterdir()):
            for ranks in (0, 2) if name in ("missing.mps", "cut.mps", "cut.smt2") else (0,):
                with self.subTest(name, ranks=ranks):
                    message = self.refusal("solve", name, ranks=ranks)
                    self.assertIn(name, message)
                    self.assertNotIn("\x1b", message)

    def test_bad_usage_is_reported_once(self):
        self.refusal("solve", "--gap", status=2, ranks=3)


if __name__ == "__main__":
    unittest.main()
