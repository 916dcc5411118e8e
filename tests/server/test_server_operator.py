"""What lets an operator leave a server alone: caps, records, backups and draining."""
import csv
import io
import json
import os
import re
import tarfile
import unittest
from contextlib import closing

from program import PROGRAM
from runs import split_problem
from serving import ENDLESS, LOOPBACK, SMALL, ServerTest, until

MEBIBYTE = 1 << 20
# A small script with megabytes of responses.
CHATTER = f"(declare-const {'x' * 1000} Int) (check-sat) {'(get-model) ' * 3000}".encode()
PLUGIN = """
#include <coppice/theory.h>
static const coppice_symbol symbols[] = {{"%s", 1, true}};
static bool judge(void *state, coppice_engine *engine) { return true; }
const coppice_theory coppice_plugin = {COPPICE_THEORY_ABI, "%s", symbols, 1, .judge = judge};
"""
# Notes each sync and each removal of a file, and can play a file system without locks.
SPY = """
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>
static int note(const char *what, const char *path, int result) {
    int reason = errno, notes = open(getenv("NOTES"), O_WRONLY | O_APPEND | O_CREAT, 0600);
    if (result == 0)
        dprintf(notes, "%s %s\\n", what, path);
    close(notes);
    errno = reason;
    return result;
}
int fsync(int file) {
    char link[64], path[4096] = "";
    sprintf(link, "/proc/self/fd/%d", file);
    return readlink(link, path, sizeof path - 1) < 0 ? -1 : note("sync", path, 0);
}
int fdatasync(int file) { return fsync(file); }
int unlink(const char *path) { return note("unlink", path, unlinkat(AT_FDCWD, path, 0)); }
int flock(int file, int how) {
    errno = ENOSYS;
    return getenv("NO_LOCKS") ? -1 : syscall(SYS_flock, file, how);
}
"""


def padded(size):
    return b"\\" + b" " * size + b"\n" + SMALL


def bytes_of(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


class Caps(ServerTest):
    def test_time_is_capped_however_it_is_asked_for(self):
        server = self.serve()
        earlier = server.submit(ENDLESS, time_limit=1000, hold="true")
        server.stop()
        server = self.serve("--max-time-limit", 0.2)
        for asked in ({"time_limit": 0.3}, {"Time-Limit": "inf"}):
            status, refusal = server.call("POST", "/v1/jobs", ENDLESS, **asked)
            self.assertEqual(status, 400)
            self.assertIn("cap of 0.2 s (max_time_limit)", refusal["error"])
        job = server.wait(server.submit(ENDLESS))
        self.assertEqual((job["reason"], job["options"]), ("time limit", {"time_limit": "0.2"}))
        self.assertIn("max_time_limit", self.client("continue", job["id"], "--time-limit", 1,
                                                    status=2)[1])
        server.act(job["id"], "continue", node_limit=1 << 40)
        server.act(earlier, "release")
        for number in (job["id"], earlier):
            self.assertEqual(server.wait(number)["reason"], "time limit")

    def test_at_the_cap_on_disk_one_user_stops_and_others_go_on(self):
        server = self.serve(*LOOPBACK, "--max-disk", 1)
        ada, bob = server.user("ada"), server.user("bob")
        large = ada.submit(padded(MEBIBYTE * 6 // 10))
        status, refusal = ada.call("POST", "/v1/jobs", padded(MEBIBYTE * 4 // 10))
        self.assertEqual(status, 507)
        self.assertIn("cap of 1 MiB on disk (max_disk)", refusal["error"])
        ada.wait(large)
        job = ada.when(ada.submit(CHATTER, name="a.smt2"), lambda job: job["state"] == "held")
        self.assertEqual((job["crashes"], "max_disk" in job["error"]), (0, True))
        self.assertLess(bytes_of(server.state / "jobs"), MEBIBYTE)
        counted = ada.get("/v1/cluster")["disk_bytes"]
        self.assertGreaterEqual(counted, bytes_of(server.state / "jobs"))
        self.assertEqual(bob.wait(bob.submit(padded(MEBIBYTE * 6 // 10)))["status"], "optimal")
        ada.call("DELETE", f"/v1/jobs/{large}")
        self.assertEqual(ada.wait(ada.submit(padded(MEBIBYTE * 4 // 10)))["status"], "optimal")

    def test_uploads_under_way_count(self):
        server = self.serve("--max-disk", 1)
        body = padded(MEBIBYTE * 6 // 10)
        with closing(server.connect()) as slow:
            slow.request("POST", "/v1/jobs", body[:10], {"Content-Length": len(body)})
            until(lambda: list((server.state / "jobs").glob("upload-*")))
            self.assertEqual(server.call("POST", "/v1/jobs", body)[0], 507)
        until(lambda: server.call("POST", "/v1/jobs", body)[0] == 201)

    def test_queued_jobs_wait_while_their_user_is_over_the_cap(self):
        server = self.serve()
        large = server.wait(server.submit(padded(MEBIBYTE)))["id"]
        number = server.submit(SMALL, hold="true")
        server.stop()
        server = self.serve("--max-disk", 1)
        self.assertIn("cap on disk", server.act(number, "release")["waiting"])
        self.assertEqual(server.job(number)["state"], "queued")
        self.client("delete", large)
        self.assertEqual(server.wait(number)["status"], "optimal")

    def test_a_running_job_is_measured_with_its_spills_and_held_past_the_cap(self):
        server = self.serve("--max-disk", 1)
        number = server.submit(ENDLESS, memory_limit=0.001)
        folder = server.state / f"jobs/{number}"

        def named_bytes():
            sizes = [path.stat().st_size for path in folder.glob("*[gnt]")]  # no temporary file
            return 4096 + sum(size + -size % 4096 for size in sizes)

        server.when(number, lambda job: job["objective"] and job["disk_bytes"] > named_bytes())
        (folder / "grown").write_bytes(bytes(MEBIBYTE))
        self.assertIn("max_disk", server.when(number, lambda job: job["state"] == "held")["error"])

    def test_what_a_killed_server_had_counted_is_counted_again(self):
        server = self.serve("--max-disk", 1)
        number = server.submit(ENDLESS)
        grown = server.state / f"jobs/{number}/grown"
        grown.write_bytes(bytes(MEBIBYTE // 2))
        server.when(number, lambda job: job["disk_bytes"] > MEBIBYTE // 2)
        server.kill()
        grown.unlink()
        self.assertLess(self.serve().job(number)["disk_bytes"], MEBIBYTE // 2)

    def test_finished_jobs_expire(self):
        server = self.serve("--max-keep-days", 2)
        _, refusal = server.call("POST", "/v1/jobs", SMALL, keep_days=3)
        self.assertIn("max_keep_days", refusal["error"])
        kept, held = server.submit(SMALL), server.submit(SMALL, keep_days=0, hold="true")
        self.assertEqual(server.wait(kept)["keep_days"], 2)
        brief = server.submit(SMALL, keep_days=0)
        until(lambda: server.call("GET", f"/v1/jobs/{brief}")[0] == 404)
        self.assertEqual(server.job(kept)["state"], "done")
        server.stop()
        server = self.serve("--max-keep-days", 1e-9)
        until(lambda: server.call("GET", f"/v1/jobs/{kept}")[0] == 404)
        self.assertEqual([path.name for path in (server.state / "jobs").iterdir()], [str(held)])

    def test_shares_go_by_weight(self):
        config = self.write("server.conf", "share = ada=3\nshare = carl = 0.5\n")
        server = self.serve(*LOOPBACK, "--workers", 4, "--config", config)
        self.assertEqual(server.get("/v1/cluster")["shares"], {"ada": 3, "carl": 0.5})
        ada, bob = server.user("ada"), server.user("bob")
        bob.when(bob.submit(ENDLESS), lambda job: job["workers"] == 4)
        ada.submit(ENDLESS)
        until(lambda: sorted(str(worker["user"]) for worker in bob.get("/v1/cluster")["workers"])
              == ["ada", "ada", "ada", "bob"])
        for wrong in ("ada", "=2", "ada=0", "a b=1"):
            refusal = self.refusal("serve", "--state", "x", "--share", wrong, status=2)
            self.assertIn("share", refusal)


class Records(ServerTest):
    def test_the_log_has_jobs_tokens_and_refusals_but_no_flood(self):
        server = self.serve(*LOOPBACK)
        ada = server.user("ada")
        ada.wait(ada.submit(SMALL, name="plan.lp"))
        server.cancel(ada.submit(SMALL, hold="true"))
        self.client("token", "revoke", 1)
        for _ in range(400):
            self.assertEqual(ada.call("GET", "/v1/jobs")[0], 401)
        server.stop()
        records = server.records()
        self.assertNotIn(ada.token, records)
        for line in ("token 1 of ada: created by",
                     "job 1 of ada: submitted from 127.0.0.1, as plan.lp",
                     "job 1 of ada: started on",
                     "job 1 of ada: done: optimal",
                     "job 2 of ada: cancelled by",
                     "token 1: revoked by",
                     "refused GET /v1/jobs of a stranger from 127.0.0.1: 401"):
            self.assertRegex(records, r"(?m)^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ " + re.escape(line))
        counted = sum(map(int, re.findall(r"refused (\d+) more", records)))
        self.assertGreater(counted, 0)
        self.assertEqual(counted + records.count("refused GET"), 400)

    def test_usage_adds_up_and_outlives_the_jobs(self):
        server = self.serve(*LOOPBACK)
        users = {name: server.user(name) for name in ("-ada", "bob")}
        seconds = dict.fromkeys(users, 0)
        for name in ("-ada", "bob", "-ada"):
            job = users[name].wait(users[name].submit(ENDLESS, time_limit=0.15))
            seconds[name] += job["worker_seconds"]
            users[name].call("DELETE", f"/v1/jobs/{job['id']}")
        out, _ = self.client("usage", "--period", "all", "--json", "u.json", "--csv", "u.csv")
        rows = json.loads((self.folder / "u.json").read_text())["usage"]
        self.assertEqual([(row["user"], row["jobs"]) for row in rows], [("-ada", 2), ("bob", 1)])
        for row in rows:
            self.assertAlmostEqual(row["worker_hours"] * 3600, seconds[row["user"]])
        self.assertRegex(out, r"period +user +jobs +worker_hours\nall +-ada +2 +0\.\d+\n")
        table = list(csv.DictReader(io.StringIO((self.folder / "u.csv").read_text())))
        self.assertEqual([row["user"] for row in table], ["'-ada", "bob"])
        (day,) = users["bob"].get("/v1/usage", period="day")["usage"][:1]
        self.assertRegex(day["period"], r"^\d{4}-\d\d-\d\d$")
        self.assertTrue(server.get("/v1/usage", since=day["period"], until=day["period"])["usage"])
        self.assertEqual(server.get("/v1/usage", until="2001-01-01")["usage"], [])
        self.assertEqual(server.get("/v1/usage", since="9001-01-01")["usage"], [])
        for wrong in (("--since", "2026-02-30"), ("--until", "2026-1-1"), ("--period", "week")):
            self.client("usage", *wrong, status=2)

    def test_tokens_expire(self):
        server = self.serve(*LOOPBACK)
        tokens = [self.client("token", "create", "ada", "--days", n)[0].strip() for n in (1, 0)]
        self.assertEqual(server.at_port(tokens[0]).get("/v1/cluster")["user"], "ada")
        status, refusal = server.at_port(tokens[1]).call("GET", "/v1/cluster")
        self.assertEqual((status, "token 2 has expired" in refusal["error"]), (401, True))
        first = server.get("/v1/tokens")["tokens"][0]
        self.assertAlmostEqual(first["expires"] - first["created"], 86400, delta=60)
        self.client("token", "create", "--days", -1, status=2)


class Maintenance(ServerTest):
    def test_a_server_starts_from_a_backup(self):
        server = self.serve(*LOOPBACK, "--checkpoint-every", 0.05)
        ada = server.user("ada")
        done = ada.wait(ada.submit(SMALL))
        held, long = ada.submit(SMALL, hold="true"), ada.submit(ENDLESS)
        until((server.state / f"jobs/{long}/checkpoint").exists)
        self.client("backup", "copy/")
        self.assertIn("exists", self.client("backup", "copy", status=2)[1])
        self.assertEqual(ada.cancel(long)["crashes"], 0)
        restored = self.serve(*LOOPBACK, state="copy")
        again = restored.at_port(ada.token)
        self.assertEqual((again.job(done["id"]), again.job(held)["state"]), (done, "held"))
        for part in ("result", "solution", "log"):
            self.assertEqual(again.get(f"/v1/jobs/1/{part}"), ada.get(f"/v1/jobs/1/{part}"))
        again.when(long, lambda job: job["workers"] > 0)
        self.assertIn("going on from the checkpoint", again.log(long))
        self.assertIn("job 1 of ada: done", restored.records())

    def test_a_backup_is_of_the_moment_when_it_began(self):
        server = self.serve()
        server.submit(padded(8 * MEBIBYTE), hold="true")
        server.wait(number := server.submit(SMALL))
        with closing(server.connect()) as connection:
            connection.request("POST", "/v1/backup")
            response = connection.getresponse()
            self.assertIn("under way", self.client("backup", "second", status=1)[1])
            self.client("delete", number)
            server.submit(SMALL)
            with tarfile.open(fileobj=io.BytesIO(response.read())) as archive:
                names = archive.getnames()
                self.assertEqual(archive.extractfile("jobs/2/input").read(), SMALL)
        self.assertLessEqual({"jobs.db", "jobs/1/input", "jobs/2/report.json"}, set(names))
        self.assertNotIn("jobs/3/input", names)
        self.assertEqual(list(self.folder.glob("second*")), [])

    def test_draining(self):
        server = self.serve()
        key = {"Idempotency-Key": "k"}
        long, waiting = server.submit(ENDLESS), server.submit(SMALL, headers=key, hold="true")
        server.when(long, lambda job: job["nodes"] > 0)
        self.assertEqual(self.client("drain")[0], "draining, with 1 job running\n")
        response, _ = server.fetch("POST", "/v1/jobs", SMALL)
        self.assertEqual((response.status, response.getheader("Retry-After")), (503, "10"))
        self.assertEqual(server.call("POST", "/v1/jobs", SMALL, key, hold="true")[0], 200)
        self.assertIn("drained", server.act(waiting, "release")["waiting"])
        self.assertEqual(self.client("drain", "--now")[0], "draining, with 0 jobs running\n")
        self.assertEqual([server.job(n)["state"] for n in (long, waiting)], ["queued"] * 2)
        self.client("drain", "--off")
        self.assertEqual(server.wait(waiting)["status"], "optimal")
        server.when(long, lambda _: "going on from the checkpoint" in server.log(long))

    def test_several_plugins(self):
        paths = [self.compile(name, PLUGIN % (name, name)) for name in ("red", "blue")]
        server = self.serve(*(word for path in paths for word in ("--theory", path)))
        script = b"(declare-const x Int) (assert (or (red x) (blue x))) (check-sat)"
        self.assertEqual(server.wait(server.submit(script))["state"], "done")
        self.assertEqual(server.get("/v1/jobs/1/output"), "sat\n")


class Durability(ServerTest):
    def spied(self, *variables):
        options = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        return ["env", f"LD_PRELOAD={self.compile('spy', SPY)}", f"NOTES={self.folder}/notes",
                f"ASAN_OPTIONS={options}", *variables]

    def test_results_are_synced_then_the_row_and_then_the_checkpoint_goes(self):
        server = self.serve(prefix=self.spied())
        model, _ = split_problem(rows=3, columns=24)
        server.wait(number := server.submit(model.encode(), node_limit=5))
        server.act(number, "continue", time_limit=200)
        self.assertEqual(server.wait(number)["status"], "optimal")
        notes = (self.folder / "notes").read_text()
        steps = ["sync .*/1/report.json", "sync .*/1/solution", "sync .*/jobs/1", "sync .*db-wal",
                 "unlink jobs/1/checkpoint"]
        self.assertRegex(notes, "\n".join(steps) + "\n")

    def test_a_file_system_without_locks_is_explained(self):
        launcher = [*self.spied("NO_LOCKS=1"), PROGRAM]
        self.assertIn("state: this file system cannot lock files",
                      self.refusal("serve", "--state", "state", launcher=launcher))


if __name__ == "__main__":
    unittest.main()
