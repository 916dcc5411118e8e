"""coppice.Client and server=, against real servers on this machine."""
import http.server
import os
import subprocess
import tarfile
import threading
import unittest
from unittest import mock
from urllib.parse import urlsplit

import package  # noqa: F401
import samples
from program import EXAMPLES
from serving import ENDLESS, ServerTest, until

import coppice
from coppice import Client, ServerError
from coppice._http import proxy_for


class Jobs(ServerTest):
    def test_a_model_is_solved_as_a_job(self):
        state, (model, fee) = self.serve().state, samples.depots()
        result = model.solve(server=state, duals=True)
        self.assertEqual((result.status, result.objective, result.job), ("optimal", 9.5, 1))
        self.assertEqual((result.table(fee), result["a tip, in $"]), ({1: 0, 2: 5}, 0.5))
        self.assertAlmostEqual(result.dual("tenth"), 0.1)
        self.assertEqual(coppice.milp([-1], bounds=(0, 3), server=state / "socket").fun, -3)
        self.assertEqual(coppice.milp([1], bounds=(3, 0), server=f"unix:{state}").status, 2)
        self.assertEqual(coppice.run_script("(check-sat)", server=state), "sat\n")
        self.assertRaisesRegex(coppice.UsageError, "theory in Python",
                               samples.queens(4)[0].solve, server=state)
        several = model.solve(server=state, solutions=2, prove_solutions=True)
        self.assertEqual([each.table(fee) for each in several.solutions], [{1: 0, 2: 5}, mock.ANY])
        self.assertEqual((several.solutions[1].objective, several.solutions_proved), (10.5, True))
        self.assertEqual(several.solutions[1]["a tip, in $"], 0.5)
        self.assertRaisesRegex(ServerError, "time_limt", model.solve, server=state, time_limt=1)

    def test_a_stop_cancels_the_job_and_keeps_its_solution(self):
        client, model = Client(self.serve().state), samples.market_split()
        result = model.solve(server=client, ranks=1, on_incumbent=lambda found: model.stop())
        self.assertEqual(result.objective, result[sum(model.all_variables()[60:])])
        job = client.job(result.job)
        self.assertEqual((result.status, job.state, job["max_workers"]),
                         ("feasible", "cancelled", 1))
        job.resume(node_limit=50).wait()
        self.assertLessEqual(model.fetch(job).objective, result.objective)
        started = model.submit(client, start=result, node_limit=0).wait()
        self.assertLessEqual(model.fetch(started).objective, result.objective)
        self.assertRaisesRegex(coppice.UsageError, "not of this", samples.workshop().fetch, job)

    def test_files_are_submitted_followed_and_fetched(self):
        client = Client(self.serve().state)
        job = client.submit(EXAMPLES / "workshop.lp", key="k", time_limit=60)
        self.assertEqual([each.state for each in job.follow()][-1], "done")
        self.assertEqual(client.submit(EXAMPLES / "workshop.lp", key="k", time_limit=60).id, job.id)
        self.assertEqual((job["name"], job.report()["objective"]), ("workshop.lp", 824))
        self.assertEqual(list(job.solution()), ["tables", "chairs", "shelves", "jig"])
        self.assertEqual(job.log(5), job.log()[5:])
        self.assertIn("((cut 1)", client.submit(EXAMPLES / "shifts.smt2").wait().output())
        with self.assertRaisesRegex(ServerError, r"failed: a&b=\.lp:"):
            client.submit(b"Minimize\n <=", name="a&b=.lp").wait()
        job.delete()
        with self.assertRaises(ServerError) as refusal:
            job.solution()
        self.assertEqual(refusal.exception.status, 404)

    def test_jobs_are_held_swept_filtered_and_cancelled(self):
        client = Client(self.serve().state)
        jobs = client.sweep(ENDLESS, range(4), name="split.lp", hold=True, key="sweep")
        other = client.submit(ENDLESS, name="other.lp", hold=True)
        self.assertEqual([job["options"]["seed"] for job in jobs], list("0123"))
        with mock.patch("coppice.client.LISTED_JOBS", 3):
            self.assertEqual([job.id for job in client.jobs(state="held", name="spl*")],
                             [job.id for job in reversed(jobs)])
        self.assertEqual(jobs[0].set_priority(7)["priority"], 7)
        self.assertRaises(TimeoutError, jobs[0].wait, 0)
        jobs[0].release()
        until(lambda: jobs[0].refresh().state == "running")
        jobs[0].hold()
        until(lambda: jobs[0].refresh().state == "held")
        self.assertEqual([job.wait().state for job in client.cancel([1, 2])], ["cancelled"] * 2)
        self.assertEqual(sorted(client.cancel_all(name="split.lp")), [3, 4])
        self.assertEqual(other.refresh().state, "held")

    def test_the_operators_calls(self):
        client = Client(self.serve().state)
        client.submit(EXAMPLES / "workshop.lp").wait()
        self.assertEqual([(row["period"], row["jobs"]) for row in client.usage(period="all")],
                         [("all", 1)])
        self.assertTrue(client.drain()["draining"])
        self.assertRaisesRegex(ServerError, "drain", client.submit, ENDLESS)
        self.assertFalse(client.end_drain()["draining"])
        client.backup(self.folder / "state.tar")
        with tarfile.open(self.folder / "state.tar") as archive:
            self.assertTrue(archive.getnames())
        self.assertIn("coppice_", client.metrics())
        self.assertIn("/v1/jobs", client.description()["paths"])

    def test_a_wait_outlasts_a_restart(self):
        server = self.serve()
        job = Client(server.state).submit(EXAMPLES / "workshop.lp", hold=True)
        server.stop()
        self.assertRaisesRegex(ServerError, "no answer", Client(server.state).cluster)
        restart = threading.Thread(target=lambda: Client(self.serve().state).job(job.id).release())
        restart.start()
        self.addCleanup(restart.join)
        self.assertEqual(job.wait()["objective"], 824)


class Tokens(ServerTest):
    def decoy(self, location="/"):
        """A server that notes what it is sent, and redirects."""
        heard = []

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_GET(self):
                heard.append(self.headers)
                self.send_response(307)
                self.send_header("Location", location)
                self.end_headers()

            do_CONNECT = do_GET

            def log_message(self, *_):
                pass

        server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return f"http://127.0.0.1:{server.server_port}", heard

    def test_address_and_token_are_found_as_on_the_command_line(self):
        server = self.serve("--listen", "127.0.0.1:0", "--max-upload", 1)
        owner = Client(server.state)
        ann, bob = owner.create_token("ann", days=1), owner.create_token("bob")
        proxy, heard = self.decoy()
        with mock.patch.dict(os.environ, COPPICE_SERVER=server.url, COPPICE_TOKEN=ann["token"],
                             http_proxy=proxy, all_proxy=proxy, no_proxy=""):
            self.assertEqual(Client().cluster()["user"], "ann")
            file = self.write("token", bob["token"] + "\r\n")
            self.assertEqual(Client(token_file=file).cluster()["user"], "bob")
            self.assertRaisesRegex(ServerError, "limit", Client().submit, bytes(8 << 20))
            owner.revoke_token(ann["id"])
            self.assertRaises(ServerError, Client().cluster)
            self.assertNotIn(ann["token"], repr(Client()))
        self.assertEqual((heard, [each["user"] for each in owner.tokens()]), ([], ["bob"]))
        with mock.patch.dict(os.environ, COPPICE_SERVER=""):
            self.assertRaisesRegex(coppice.UsageError, "COPPICE_SERVER", Client)

    def test_tls_needs_a_trusted_certificate_and_no_proxy(self):
        subprocess.run(
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=t "
            "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem".split(),
            cwd=self.folder, check=True, capture_output=True)
        keys = ["--tls-cert", self.folder / "cert.pem", "--tls-key", self.folder / "key.pem"]
        server = self.serve("--listen", "127.0.0.1:0", *keys)
        token, (proxy, heard) = Client(server.state).create_token("ann")["token"], self.decoy()
        self.assertRaisesRegex(ServerError, "certificate", Client(server.url, token=token).cluster)
        with mock.patch.dict(os.environ, COPPICE_CA=str(keys[1]), https_proxy=proxy, no_proxy=""):
            client = Client(server.url, token=token)
            self.assertEqual(samples.workshop().solve(server=client).objective, 824)
        self.assertEqual(heard, [])

    def test_no_redirect_is_followed(self):
        target, heard = self.decoy()
        with self.assertRaisesRegex(ServerError, "307"):
            Client(self.decoy(target)[0], token="secret").cluster()
        self.assertEqual(heard, [])

    def test_a_proxy_is_only_for_tls_to_another_machine(self):
        """It only asks which way a request would go, and sends nothing."""
        with mock.patch.dict(os.environ, http_proxy="proxy:1", https_proxy="proxy:1",
                             no_proxy="near.invalid"):
            self.assertEqual(proxy_for(urlsplit("https://far.invalid")).netloc, "proxy:1")
            for url in ("http://far.invalid", "https://near.invalid", "https://LOCALHOST.:1",
                        "https://a.localhost", "https://127.9", "https://2130706433",
                        "https://[::1]", "https://[::ffff:127.0.0.1]", "https://0.0.0.0"):
                self.assertIsNone(proxy_for(urlsplit(url)), url)

    def test_a_tunnel_is_asked_for_without_the_token(self):
        (proxy, heard), (target, _) = self.decoy(), self.decoy()
        with mock.patch("coppice._http.proxy_for", return_value=urlsplit(proxy)):
            client = Client(target.replace("http", "https"), token="secret")
            self.assertRaisesRegex(ServerError, "Tunnel", client.cluster)
        self.assertEqual(["secret" in str(headers) for headers in heard], [False])


if __name__ == "__main__":
    unittest.main()
