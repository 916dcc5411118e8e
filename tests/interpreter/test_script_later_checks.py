"""A hard check amid easy ones gets the ranks, and a checkpoint that finds it again."""
import json
import random
import unittest

from program import ProgramTest


def hard_check(rows):
    """A market split, in a scope of its own."""
    chance, count = random.Random(1), 10 * (rows - 1)
    lines = [f"(declare-const b{j} Int)(assert (<= 0 b{j} 1))" for j in range(count)]
    for _ in range(rows):
        weights = [chance.randrange(100) for _ in range(count)]
        terms = " ".join(f"(* {weight} b{j})" for j, weight in enumerate(weights))
        lines.append(f"(assert (= (+ {terms}) {sum(weights) // 2}))")
    return f"(push){''.join(lines)}(check-sat)(pop)"


def easy_checks(count):
    return "".join(f"(push)(assert (> x {i}))(check-sat)(pop)" for i in range(count))


class LaterChecks(ProgramTest):
    def solve(self, script, *flags, **how):
        path = self.write("script.smt2", "(declare-const x Int)" + script)
        out, _ = self.coppice("solve", path, "--json", "report.json", *flags, **how)
        return out.split(), json.loads((self.folder / "report.json").read_text())

    def test_only_the_hard_check_is_sent_to_the_ranks(self):
        flags = "--solo-seconds", 0, "--incremental-work", 0.001, "--work-limit", 0.1
        replies, report = self.solve(easy_checks(50) + hard_check(6) + easy_checks(50), *flags,
                                     ranks=2)
        self.assertEqual(replies, ["sat"] * 50 + ["unknown"] + ["sat"] * 50)
        self.assertGreater(report["ranks"][1]["bytes_received"], 1000)
        self.assertEqual(report["statistics"]["substitute"]["calls"], 2)

    def test_a_rank_gets_the_base_once(self):
        chance = random.Random(2)
        base = "".join(f"(declare-const v{i} Int)(assert (<= 0 v{i} 99))" for i in range(500))
        for _ in range(2000):
            a, b, c, d = chance.sample(range(500), 4)
            base += f"(assert (or (< v{a} v{b}) (< (+ v{c} {chance.randrange(9)}) v{d})))"
        flags = "--deterministic", "--no-incremental", "--work-limit", 0.001, "--share-rate", 0
        sent = []
        for count in 1, 6:
            checks = [f"(push)(assert (= v{9 * i} 5))(check-sat)(pop)" for i in range(count)]
            _, report = self.solve(base + "".join(checks), *flags, ranks=2)
            sent.append(report["ranks"][1]["bytes_received"])
        self.assertGreater(sent[0], 20000)
        self.assertLess(sent[1], sent[0] / 10)

    def test_it_resumes_whichever_earlier_checks_are_solved_afresh(self):
        script = easy_checks(3) + hard_check(6)
        limit = "--node-limit", 300, "--incremental-work", 0.001
        replies, first = self.solve(script, "--checkpoint", "saved", *limit)
        self.assertEqual(replies, ["sat"] * 3 + ["unknown"])
        self.assertEqual(first["earlier_seconds"], 0)
        for flags in [], ["--no-incremental"]:
            replies, second = self.solve(script, "--resume", "saved", *limit, *flags)
            self.assertEqual(replies, ["sat"] * 3 + ["unknown"])
            self.assertGreater(second["earlier_seconds"], 0)


if __name__ == "__main__":
    unittest.main()
