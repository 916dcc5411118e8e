"""Jobs whose results are rationals: scripts with reals, and models with the option exact."""
import unittest
from fractions import Fraction

from serving import LOOPBACK, THIRDS_SCRIPT, ServerTest

MODEL = b"Maximize\n 0.5 x + n\nSubject To\n 0.3 x + n <= 1.1\n x <= 1\nGeneral\n n\nEnd\n"


class Rationals(ServerTest):
    def run_job(self, body, **query):
        """The job's record, its solution and what `status` prints."""
        user = self.serve(*LOOPBACK).user("ada")
        number = user.submit(body, **query)
        job, report = user.wait(number), user.get(f"/v1/jobs/{number}/result")
        for member in "status", "exact_objective", "approached":
            self.assertEqual(job.get(member), report.get(member))
        lines = user.get(f"/v1/jobs/{number}/solution").splitlines()
        solution = {name: Fraction(value) for name, value in map(str.split, lines)}
        return job, solution, self.client("status", number)[0]

    def test_a_script_with_reals(self):
        job, solution, status = self.run_job(THIRDS_SCRIPT, name="thirds.smt2")
        self.assertEqual((job["status"], job["exact_objective"], job["approached"]),
                         ("optimal", "1/3", True))
        self.assertTrue(Fraction(1, 7) < solution["x"] < Fraction(1, 3))
        self.assertRegex(status, r"exactly +1/3 \(approached\)")

    def test_a_model_with_the_option_exact(self):
        job, solution, status = self.run_job(MODEL, name="model.lp", exact="true")
        self.assertEqual((job["exact_objective"], job.get("approached")), ("7/6", None))
        self.assertEqual(solution, {"=obj=": Fraction(7, 6), "x": Fraction(1, 3), "n": 1})
        self.assertRegex(status, r"exactly +7/6\n")


if __name__ == "__main__":
    unittest.main()
