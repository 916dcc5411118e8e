"""What users do with their jobs beyond submitting one and waiting for it."""
import json
import os
import pty
import re
import subprocess
import unittest

from program import EXAMPLES
from runs import split_problem
from serving import ENDLESS, LOOPBACK, SMALL, ServerTest
from test_server_sharing import two_checks

CHOICE = "Maximize\n3 a + 2 b + 2 c\nSubject To\n2 a + b + c <= 2\nBinary\na b c\nEnd\n"


class Continuing(ServerTest):
    def test_legs_add_up_to_the_optimum(self):
        server = self.serve()
        model, optimum = split_problem(rows=3, columns=24)
        number = server.submit(model.encode(), node_limit=10)
        legs = [server.wait(number)]
        for words in ((), ("--node-limit", 25), ("--time-limit", 200)):
            self.assertEqual((legs[-1]["reason"], legs[-1]["continuable"]), ("node limit", True))
            self.client("continue", number, *words)
            legs.append(server.wait(number))
        nodes = [leg["nodes"] for leg in legs]
        for before, after, limit in zip(nodes, nodes[1:], (10, 25)):
            self.assertIn(after - before, range(limit, 2 * limit + 1))
        last = legs[-1]
        self.assertEqual((last["status"], last["objective"]), ("optimal", optimum))
        self.assertEqual((last["options"], last["continuable"]), ({"time_limit": "200"}, False))
        self.assertEqual(server.log(number).count("going on from the checkpoint"), 3)
        self.assertFalse((server.state / f"jobs/{number}/checkpoint").exists())
        self.assertIn("ran to its end", self.client("continue", number, status=1)[1])

    def test_a_cancelled_job_goes_on_after_a_restart_and_a_leg_too_short_to_load(self):
        server = self.serve()
        number = server.submit(ENDLESS)
        server.when(number, lambda job: job["nodes"] > 0 and job["objective"] is not None)
        self.assertEqual(server.call("POST", f"/v1/jobs/{number}/continue")[0], 409)
        before = server.cancel(number)
        server.kill()
        server = self.serve()
        server.act(number, "continue", time_limit=0)
        self.assertEqual(server.wait(number)["reason"], "time limit")
        server.act(number, "continue", time_limit=0.3, max_workers=1)
        timed = server.wait(number)
        self.assertEqual((timed["state"], timed["max_workers"], timed["crashes"]), ("done", 1, 0))
        self.assertGreaterEqual(timed["seconds"], before["seconds"] + 0.3)
        self.assertGreaterEqual(timed["nodes"], before["nodes"])
        # How far a leg gets in a given time depends on the machine, so this one goes by nodes.
        server.act(number, "continue", time_limit=1000, node_limit=20)
        after = server.wait(number)
        self.assertGreaterEqual(after["nodes"], timed["nodes"] + 20)
        self.assertLessEqual(after["objective"], before["objective"])

    def test_without_a_checkpoint_the_best_solution_stays(self):
        server = self.serve()
        before = server.wait(number := server.submit(ENDLESS, node_limit=300))
        (server.state / f"jobs/{number}/checkpoint").unlink()
        server.act(number, "continue", node_limit=0)
        self.assertEqual(server.wait(number)["objective"], before["objective"])

    def test_a_stopped_script_has_open_nodes_and_goes_on(self):
        server = self.serve()
        number = server.submit(two_checks())
        server.when(number, lambda _: server.call("GET", f"/v1/jobs/{number}/output")[1] == "sat\n")
        seen = server.job(number)["seconds"]
        server.when(number, lambda job: job["seconds"] > seen + 0.3)
        server.cancel(number)
        self.assertGreater(server.get(f"/v1/jobs/{number}/result")["open_nodes"], 0)
        server.act(number, "continue")
        server.when(number, lambda _: "going on from the checkpoint" in server.log(number))


class Submitting(ServerTest):
    def test_a_start_is_the_first_incumbent(self):
        server = self.serve()
        model = self.write("split.lp", ENDLESS)
        self.coppice("solve", model, "--node-limit", 300, "--solution", "good.sol")
        objective = float((self.folder / "good.sol").read_text().split()[1])
        (number,) = self.ids("submit", model, "--start", "good.sol", "--node-limit", 0)
        self.assertAlmostEqual(server.wait(number)["objective"], objective)
        self.assertRegex(server.log(number), rf"s: solution {objective:g}, from start")

        self.write("part.sol", "x0 1\n")
        (number,) = self.ids("submit", model, "--start", "part.sol", "--node-limit", 20)
        before = server.wait(number)
        self.assertIn("from start", server.log(number))
        server.act(number, "continue", node_limit=10)
        self.assertGreater(server.wait(number)["nodes"], before["nodes"])
        self.assertNotIn("anew", server.log(number))

        self.write("bad.sol", "x0 1\nnobody 1\n")
        (number,) = self.ids("submit", model, "--start", "bad.sol")
        self.assertRegex(server.wait(number)["error"], "the start:2: .*nobody")
        (number,) = self.ids("submit", "-", "--start", "good.sol", stdin="(check-sat)")
        self.assertIn("not with an SMT-LIB script", server.wait(number)["error"])
        self.assertEqual(server.call("POST", "/v1/jobs", b"short", start_bytes=6)[0], 400)

    def test_the_log_names_the_sources_that_solve_does(self):
        server = self.serve("--workers", 1)
        model = self.write("split.lp", ENDLESS)
        server.wait(number := server.submit(ENDLESS, node_limit=50))
        sources = re.findall(r"s: solution \S+, from (.+)", server.log(number))
        names = self.report(model, "--node-limit", 50)["statistics"]
        self.assertTrue(set(sources) & set(names), sources)

    def test_files_and_seeds_multiply(self):
        server = self.serve()
        files = [self.write("a.lp", CHOICE), EXAMPLES / "workshop.lp"]
        words = ("submit", *files, "--seeds", "3,7-8", "--hold", "--key", "sweep")
        self.assertEqual(self.ids(*words), [1, 2, 3, 4, 5, 6])
        again = json.loads(self.client(*words, "--json", "-")[0])["jobs"]
        self.assertEqual([(job["id"], job["name"], job["options"]["seed"]) for job in again],
                         [(3 * i + j + 1, file.name, seed)
                          for i, file in enumerate(files) for j, seed in enumerate("378")])
        for wrong in (("--seeds", "5-3"), ("--seeds", "1,"), ("--seeds", "0-99999"),
                      ("--seeds", "1", "--seed", "2"), ("--name", "both")):
            self.client("submit", *files, *wrong, status=2)
        self.assertIn("missing.lp", self.client("submit", *files, "missing.lp", status=1)[1])
        self.assertEqual(len(server.get("/v1/jobs")["jobs"]), 6)

    def test_a_failed_script_claims_no_answer(self):
        server = self.serve()
        job = server.wait(server.submit(b"(declare-const x Int) (assert (< y 0)) (check-sat)"))
        self.assertEqual((job["state"], job["status"]), ("failed", "unknown"))
        self.assertIsNone(job["objective"])
        self.assertEqual(server.get("/v1/jobs/1/result")["status"], "unknown")
        self.assertIn("failed on its input", self.client("continue", 1, status=1)[1])

    def test_a_scripts_escapes_reach_a_file_but_no_terminal_or_pipe(self):
        server = self.serve()
        server.wait(server.submit('(echo "a\x1b[2J\x9bb é\u202ec")'.encode(), name="a.smt2"))
        self.assertEqual(self.client("wait", 1)[0], '"a?[2J??b é\u202ec"\n')
        with open(self.folder / "out", "w") as out:
            self.client("wait", 1, stdout=out)
        self.assertIn("\x1b[2J\x9b", (self.folder / "out").read_text())
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        self.client("wait", 1, stdout=terminal)
        self.assertEqual(os.read(screen, 100).decode(), '"a?[2J??b é?c"\r\n')


class Ordering(ServerTest):
    def test_a_held_job_keeps_its_work_and_stays_held_over_a_kill(self):
        server = self.serve()
        number = server.submit(ENDLESS)
        server.when(number, lambda job: job["nodes"] > 0)
        self.client("hold", number)
        before = server.job(number)
        self.assertEqual((before["state"], before["workers"]), ("held", 0))
        server.kill()
        server = self.serve()
        server.wait(server.submit(SMALL))
        self.assertEqual(server.job(number), before)
        self.assertEqual(self.ids("release", "--all"), [number])
        server.when(number, lambda job: job["nodes"] > before["nodes"])
        self.assertIn("going on from the checkpoint", server.log(number))
        self.assertIn("has finished", self.client("hold", number + 1, status=1)[1])

    def test_priority_reorders_the_queue(self):
        server = self.serve("--max-running", 1)
        numbers = [server.submit(SMALL, hold="true") for _ in range(3)]
        self.client("priority", numbers[2], 5)
        self.client("priority", numbers[0], -5)
        self.client("priority", numbers[0], 101, status=2)
        server.call("POST", "/v1/drain")
        self.client("release", *numbers)
        server.call("DELETE", "/v1/drain")
        starts = [server.wait(number)["started"] for number in numbers]
        self.assertEqual(starts, sorted(starts, reverse=True))

    def test_priority_moves_workers(self):
        server = self.serve("--workers", 3)
        first, second = server.submit(ENDLESS), server.submit(ENDLESS)
        server.when(second, lambda job: job["nodes"] > 0)
        server.act(first, "priority", priority=-10)
        server.when(second, lambda job: job["workers"] == 3)

    def test_filters_choose_what_is_listed_cancelled_and_deleted(self):
        server = self.serve(*LOOPBACK)
        ada = server.user("ada")
        for name in ("net[1].lp", "net2.lp", "plan.lp"):
            server.submit(ENDLESS, name=name, hold="true")
        ada.submit(ENDLESS, name="net3.lp", hold="true")
        server.when(server.submit(ENDLESS, name="net4.lp"), lambda job: job["nodes"] > 0)

        def listed(*words):
            _, *lines = self.client("status", *words)[0].splitlines()
            return [int(line.split()[0]) for line in lines]

        self.assertEqual(listed("--name", "net?.lp"), [2, 4, 5])
        self.assertEqual(listed("--name", "net[1]*"), [1])
        self.assertEqual(listed("--name", "plan.lp", "--state", "held"), [3])
        self.assertEqual(listed("--user", "ada"), [4])
        self.assertEqual(listed("--state", "running"), [5])
        self.assertEqual(listed("--limit", 2), [4, 5])
        self.client("cancel", status=2)
        self.client("cancel", 1, "--all", status=2)
        self.assertEqual(server.call("POST", "/v1/jobs/cancel")[0], 400)
        self.assertIn("no job 99", self.client("cancel", 99, 1, status=1)[1])
        self.assertEqual(self.ids("cancel", "--name", "net*"), [2, 5])
        self.assertEqual(self.ids("cancel", "--all"), [3])
        self.assertEqual(listed("--state", "cancelled"), [1, 2, 3, 5])
        self.assertEqual(self.ids("cancel", "--user", "*"), [4])
        self.assertEqual(self.ids("delete", "--state", "cancelled"), [1, 2, 3, 5])
        self.assertEqual(listed(), [4])

    def test_a_table_has_the_newest_jobs_and_json_has_all(self):
        self.serve()
        self.ids("submit", EXAMPLES / "workshop.lp", "--seeds", "1-101", "--hold")
        out, err = self.client("status")
        self.assertEqual((len(out.splitlines()), "--all" in err), (101, True))
        self.assertEqual(len(self.client("status", "--all")[0].splitlines()), 102)
        self.assertEqual(len(json.loads(self.client("status", "--json", "-")[0])["jobs"]), 101)


class Completion(ServerTest):
    def offered(self, *words):
        line = " ".join(f"'{word}'" for word in words)
        call = f'COMP_WORDS=(coppice {line}); COMP_CWORD={len(words)}; _coppice; '
        call += 'echo "${COMPREPLY[@]}"'
        return subprocess.check_output(["bash", "-c", self.script + call], text=True).split()

    def test_it_knows_every_verb_and_flag_of_the_help(self):
        self.script = self.coppice("help", "bash")[0]
        text = self.coppice("serve", "--help")[0]
        verbs = re.findall(r"coppice (\w+)", text)
        self.assertLessEqual(set(verbs), set(self.offered("")))
        flags = {verb: set(self.offered(verb, "--")) for verb in verbs}
        described = set(re.findall(r"--[a-z-]+", text))
        every = set().union(*flags.values())
        self.assertEqual(every - set(self.offered("solve", "--")) - described, set())
        self.assertEqual(described - every, set())
        for title, part in re.findall(r"Options of (?!every)(\w+).*\n((?:  .*\n)+)", text):
            self.assertLessEqual(set(re.findall(r"^  (--\S+)", part, re.M)), flags[title])
        self.assertIn("--time-limit", flags["continue"])
        self.assertNotIn("--trace", flags["submit"])
        self.assertEqual(self.offered("status", "--state", "h"), ["held"])
        self.assertEqual(self.offered("serve", "--state", "h"), [])


if __name__ == "__main__":
    unittest.main()
