"""HTTP: clients that are slow or too large, TLS and proxies, and the API's description."""
import json
import os
import socket
import ssl
import time
import unittest
import warnings
from contextlib import closing, suppress
from unittest import mock

from program import EXAMPLES, HANG
from serving import ENDLESS, LOOPBACK, SMALL, ServerTest, Strangers, until

TYPES = {"object": dict, "array": list, "string": str, "integer": int, "number": (int, float),
         "boolean": bool}


class Connections(ServerTest):
    def test_strangers_who_hold_every_connection_keep_nobody_out(self):
        """Their deadline is beyond the test's patience, so they must be made to give way."""
        server = self.serve(*LOOPBACK, "--max-connections", 4, "--header-timeout", 10 * HANG)
        ada = server.user("ada")
        with Strangers(server.address(), 150, pause=0.1):
            self.assertEqual(ada.wait(ada.submit(SMALL))["status"], "optimal")
        self.assertIn("of a stranger from 127.0.0.1: its request had not come", server.records())

    def test_headers_have_a_deadline_and_bodies_a_least_rate(self):
        server = self.serve(*LOOPBACK, "--header-timeout", 1, "--min-rate", 1000)
        ada = server.user("ada")
        head = f"POST /v1/jobs HTTP/1.1\r\nAuthorization: Bearer {ada.token}\r\nHost: x\r\n"
        whole = head + "Content-Length: 15000\r\n\r\n"
        peers = [socket.create_connection(server.address(), HANG) for _ in range(3)]
        for peer, beginning in zip(peers, (head + "X: ", whole, whole)):
            self.addCleanup(peer.close)
            peer.sendall(beginning.encode())
        for _ in range(15):
            for peer, size in zip(peers, (1, 1, 1000)):
                with suppress(OSError):
                    peer.sendall(b"x" * size)
            time.sleep(0.1)
        self.assertIn(b" 201 ", peers[2].recv(100))
        until(lambda: server.records().count("came too slowly") == 2)
        until(lambda: not list((server.state / "jobs").glob("upload-*")))

    def test_a_client_that_sends_before_it_listens_hears_the_refusal(self):
        server = self.serve(*LOOPBACK, "--max-upload", 1)
        for caller in (server, server.user("ada")):
            self.assertEqual(caller.call("POST", "/v1/jobs", bytes(40 << 20))[0], 413)

    def test_refusals_say_what_to_do(self):
        server = self.serve("--max-jobs", 1)
        response, _ = server.fetch("PUT", "/v1/jobs/1")
        self.assertEqual((response.status, response.getheader("Allow")), (405, "GET, HEAD, DELETE"))
        server.submit(SMALL, hold="true")
        response, _ = server.fetch("POST", "/v1/jobs", SMALL)
        self.assertEqual((response.status, response.getheader("Retry-After")), (429, "10"))


class Secrecy(ServerTest):
    def handshake(self, server, version):
        context = ssl.create_default_context(cafile=self.folder / "cert.pem")
        context.set_ciphers("ALL:@SECLEVEL=0")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            context.minimum_version = context.maximum_version = version
        with socket.create_connection(server.address(), HANG) as peer, suppress(OSError):
            with context.wrap_socket(peer, server_hostname="127.0.0.1") as secure:
                return secure.version()

    def test_tls_is_from_1_2_on(self):
        server = self.serve(*LOOPBACK, *self.certify())
        versions = [getattr(ssl.TLSVersion, f"TLSv1{minor}") for minor in ("", "_1", "_2", "_3")]
        self.assertEqual([self.handshake(server, version) for version in versions],
                         [None, None, "TLSv1.2", "TLSv1.3"])

    def test_no_proxy_sees_a_token(self):
        """The proxy refuses connections, so a client that tried it would fail."""
        with closing(socket.socket()) as proxy:
            proxy.bind(("127.0.0.1", 0))
            place = "http://127.0.0.1:%d" % proxy.getsockname()[1]
            variables = {"http_proxy": place, "https_proxy": place, "all_proxy": place,
                         "no_proxy": "", "NO_PROXY": ""}
            for options in ((), self.certify()):
                server = self.serve(*LOOPBACK, *options)
                token = server.call("POST", "/v1/tokens")[1]["token"]
                with mock.patch.dict(os.environ, variables, COPPICE_TOKEN=token):
                    self.coppice("status", "--server", server.url, "--ca", "cert.pem")
                server.stop()


class Description(ServerTest):
    def resolve(self, node):
        for key in node.get("$ref", "#").split("/")[1:]:
            node = (self.description if key == "components" else node)[key]
        return node

    def check(self, value, schema, place):
        """Stricter than JSON Schema: a member that is not described is a fault."""
        schema = self.resolve(schema)
        if value is None:
            return self.assertTrue(schema.get("nullable"), f"{place} is null")
        self.assertIsInstance(value, TYPES[schema["type"]], place)
        self.assertEqual(isinstance(value, bool), schema["type"] == "boolean", place)
        self.assertIn(value, schema.get("enum", [value]), place)
        if isinstance(value, list):
            for item in value:
                self.check(item, schema["items"], place + "[]")
        for key, member in value.items() if isinstance(value, dict) else ():
            described = schema.get("properties", {}).get(key, schema.get("additionalProperties"))
            self.assertTrue(described, f"{place}.{key} is not in src/server/web/openapi.json")
            if described is not True:
                self.check(member, described, f"{place}.{key}")

    def call(self, method, path, number=None, body=None, status=200, **query):
        response, data = self.server.fetch(method, path.replace("{id}", str(number)), body, **query)
        self.assertEqual(response.status, status, data)
        operation = self.description["paths"][path][method.lower()]
        self.called.add(operation["operationId"])
        named = {self.resolve(parameter)["name"] for parameter in operation.get("parameters", [])}
        self.assertTrue("options" in named or set(query) <= named, query)
        answer = self.resolve(operation["responses"]["default" if status >= 400 else str(status)])
        kind = response.getheader("Content-Type").split(";")[0]
        self.assertIn(kind, answer["content"])
        if kind == "application/json":
            self.check(json.loads(data), answer["content"][kind]["schema"], path)
            return json.loads(data)

    def test_every_operation_answers_as_described(self):
        self.server = server = self.serve(*LOOPBACK, "--share", "ada=2", "--max-keep-days", 1.5)
        self.description, self.called = server.get("/v1/openapi.json"), set()
        call, job = self.call, "/v1/jobs/{id}"
        long = call("POST", "/v1/jobs", body=ENDLESS, status=201)["id"]
        server.when(long, lambda job: job["objective"] is not None)
        for part in ("", "/log", "/result", "/solution"):
            call("GET", job + part, long)
        for path in ("/v1/cluster", "/v1/jobs", "/metrics", "/v1/openapi.json"):
            call("GET", path)
        call("POST", job + "/priority", long, priority=1)
        for action in ("hold", "release", "cancel"):
            call("POST", f"{job}/{action}", long)
        server.wait(long)
        call("GET", job + "/result", long)
        call("POST", job + "/continue", long)
        call("POST", "/v1/jobs/cancel", all="true")
        answers = {"duals": "true", "solutions": 2}
        for name, options in (("guards.opb", {}), ("workshop.lp", answers)):
            model = (EXAMPLES / name).read_bytes()
            server.wait(number := server.submit(model, name=name, **options))
            report = call("GET", job + "/result", number)
        self.assertLessEqual({"rows", "variables", "solutions"}, set(report))
        server.wait(number := server.submit(b"(declare-const x Int) (assert (> x 1)) (check-sat)"))
        for part in ("/output", "/result"):
            call("GET", job + part, number)
        call("DELETE", job, number)
        call("GET", job, number, status=404)
        for form in ("json", "csv"):
            call("GET", "/v1/usage", format=form, period="day")
        for days in ({}, {"days": 1}):
            token = call("POST", "/v1/tokens", status=201, **days)["id"]
        call("GET", "/v1/tokens")
        call("DELETE", "/v1/tokens/{id}", token)
        call("POST", "/v1/drain", now="true")
        call("DELETE", "/v1/drain")
        call("POST", "/v1/backup")
        described = {operation["operationId"] for path in self.description["paths"].values()
                     for method, operation in path.items() if method != "parameters"}
        self.assertEqual(self.called, described)


if __name__ == "__main__":
    unittest.main()
