"""Who gets in, what they see, and the limits."""
import gzip
import os
import pwd
import unittest
from contextlib import ExitStack, closing

from serving import ENDLESS, LOOPBACK, SMALL, ServerTest, SocketConnection, until


class Access(ServerTest):
    def test_by_default_only_the_socket_is_open_and_the_files_are_private(self):
        server = self.serve()
        job = server.wait(server.submit(SMALL))
        self.assertEqual(job["user"], pwd.getpwuid(os.geteuid()).pw_name)
        self.assertIsNone(server.url)
        for path in server.state.rglob("*"):
            self.assertEqual(path.stat().st_mode & 0o077 != 0, path.name == "socket", path)

    @unittest.skipUnless(os.geteuid() == 0, "only root can connect as another user")
    def test_on_the_socket_the_user_is_the_peer(self):
        server = self.serve()
        self.folder.chmod(0o711)
        own, nobody = server.submit(SMALL), pwd.getpwuid(65534)
        os.seteuid(nobody.pw_uid)
        try:
            self.assertEqual(server.job(server.submit(SMALL))["user"], nobody.pw_name)
            self.assertEqual(server.call("GET", f"/v1/jobs/{own}")[0], 404)
            self.assertEqual(server.call("POST", "/v1/tokens", user="root")[0], 403)
        finally:
            os.seteuid(0)

    def test_the_port_needs_a_token_that_is_hashed_and_revocable(self):
        server = self.serve(*LOOPBACK, ranks=2)
        token = self.client("token", "create", "ada")[0].strip()
        for path in ("/", "/dashboard.js", "/metrics", "/v1/jobs", "/v1/openapi.json", "/none"):
            for wrong in (None, token[:-1], token + "0"):
                self.assertEqual(server.at_port(wrong).call("GET", path)[0], 401)
        ada = server.at_port(token)
        self.assertEqual(ada.get("/v1/cluster")["user"], "ada")
        self.assertEqual(ada.call("POST", "/v1/tokens")[0], 403)
        foreign = {"Origin": "http://elsewhere.invalid"}
        self.assertEqual(ada.call("POST", "/v1/jobs", SMALL, foreign)[0], 403)
        for path in server.state.glob("jobs.db*"):
            self.assertNotIn(token.encode(), path.read_bytes())
        self.assertRegex(self.client("token", "list")[0], r"\n1 +ada ")
        self.client("token", "revoke", 1)
        self.assertEqual(ada.call("GET", "/v1/jobs")[0], 401)

    def test_off_loopback_the_port_needs_tls(self):
        err = self.refusal("serve", "--state", "state", "--listen", "0.0.0.0:0", status=2)
        self.assertIn("--insecure-no-tls", err)
        server = self.serve(*LOOPBACK, *self.certify())
        self.write("token", self.client("token", "create", "ada")[0])
        model = self.write("small.lp", SMALL)
        words = ("submit", model, "--server", server.url, "--token-file", "token")
        self.assertIn("certificate", self.refusal(*words))
        number = int(self.coppice(*words, "--ca", "cert.pem")[0])
        self.assertEqual(server.wait(number)["user"], "ada")

    def test_users_see_and_change_only_their_own(self):
        server = self.serve(*LOOPBACK, ranks=2)
        ada, bob = server.user("ada"), server.user("bob")
        number = ada.submit(ENDLESS)
        ada.when(number, lambda job: job["objective"] is not None)
        parts = [("GET", part) for part in ("", "/log", "/result", "/solution", "/output")]
        parts += [("POST", f"/{verb}") for verb in "cancel continue hold release priority".split()]
        for method, part in [*parts, ("DELETE", "")]:
            self.assertEqual(bob.call(method, f"/v1/jobs/{number}{part}"),
                             (404, {"error": f"there is no job {number}"}))
        self.assertEqual(bob.get("/v1/jobs")["jobs"], [])
        self.assertEqual({worker["job"] for worker in bob.get("/v1/cluster")["workers"]}, {None})
        self.assertEqual([token["user"] for token in bob.get("/v1/tokens")["tokens"]], ["bob"])
        self.assertEqual(bob.call("DELETE", "/v1/tokens/1")[0], 404)
        self.assertEqual(bob.call("POST", "/v1/jobs/cancel", all="true")[1], {"cancelled": []})
        self.assertEqual(bob.get("/v1/usage")["usage"], [])
        for other in ("ada", "*"):
            self.assertEqual(bob.call("POST", "/v1/jobs/cancel", all="true", user=other)[0], 403)
            for path in ("/v1/jobs", "/v1/usage"):
                self.assertEqual(bob.call("GET", path, user=other)[0], 403)
        for method, path in (("POST", "drain"), ("DELETE", "drain"), ("POST", "backup")):
            self.assertEqual(bob.call(method, f"/v1/{path}")[0], 403)
        self.assertEqual(ada.job(number)["state"], "running")
        self.assertEqual(server.cancel(number)["state"], "cancelled")

    def test_a_job_cannot_name_a_path(self):
        server = self.serve()
        target = self.folder / "target"
        for option in ("json", "solution", "start", "trace", "checkpoint", "resume", "theory",
                       "Spill-Directory", "debug_solution", "config"):
            self.assertEqual(server.call("POST", "/v1/jobs", SMALL, **{option: target})[0], 400)
        for channel in ("regular", "diagnostic"):
            script = f'(set-option :{channel}-output-channel "{target}") (echo "x") (check-sat)'
            server.wait(number := server.submit(script.encode(), name="a.smt2"))
            self.assertRegex(server.get(f"/v1/jobs/{number}/output"), "error|unsupported")
        self.assertEqual(server.wait(server.submit(SMALL, name=target))["state"], "done")
        self.assertFalse(target.exists())

    def test_sizes_and_jobs_are_limited(self):
        config = self.write("server.conf", "max_upload = 1 # MiB\r\nmax-input = 2\nmax_jobs = 9\n")
        server = self.serve("--config", config, "--max-jobs", 2)
        large = self.write("large.lp", b"\\ padding\n" * 300000 + SMALL)
        self.assertIn("limit of 1 MiB", self.client("submit", large, status=1)[1])
        self.assertEqual(server.call("POST", "/v1/jobs", iter([SMALL]))[0], 411)
        packed = gzip.compress(large.read_bytes())
        job = server.wait(server.submit(packed, name="large.lp.gz", input_limit=100))
        self.assertRegex(job["error"], "limit|more than")
        self.assertEqual(server.call("POST", "/v1/jobs", SMALL, max_memory=1 << 20)[0], 400)
        first, _ = server.submit(ENDLESS), server.submit(ENDLESS)
        self.assertEqual(server.call("POST", "/v1/jobs", SMALL)[0], 429)
        server.cancel(first)
        server.submit(SMALL)

    def test_connections_are_limited_and_idle_ones_closed(self):
        server = self.serve("--max-connections", 3, "--idle-timeout", 2)
        with ExitStack() as stack:
            idle = [stack.enter_context(closing(SocketConnection(server.state / "socket")))
                    for _ in range(3)]
            for connection in idle:
                connection.connect()
            self.assertEqual(server.call("GET", "/v1/jobs")[0], 503)
            self.assertEqual([connection.sock.recv(1) for connection in idle], [b""] * 3)
        until(lambda: server.call("GET", "/v1/jobs")[0] == 200)

    def test_names_stay_text(self):
        server = self.serve()
        name = "'); DROP TABLE jobs; --\r\nX-Header: \x1b[2J\x9b é \u202epm.%s.lp"
        job = server.wait(server.submit(b"Minimize\n<=", name=name))
        self.assertEqual((job["name"], job["state"]), (name, "failed"))
        shown = [*self.client("status"), *self.client("status", 1), *self.client("log", 1),
                 *self.client("result", 1, status=1), server.records()]
        self.assertNotRegex("".join(shown), "[\x1b\x9b\r\u202e]|\nX-Header")
        self.assertRegex(shown[0], "DROP TABLE.* é ")


if __name__ == "__main__":
    unittest.main()
