"""A client of `coppice serve`. The server's /v1/openapi.json describes its records."""
import io
import itertools
import json
import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Any, BinaryIO, cast
from urllib.parse import urlencode

from ._http import Endpoint, printable
from ._library import decode
from ._numbers import Value, fraction_of, simplest
from ._solver import FilePath, option_text
from .errors import ServerError, UsageError

Record = dict[str, Any]
Source = FilePath | bytes
SUBMIT_PATIENCE = 30.0
WAIT_PATIENCE = 300.0
LONGEST_POLL = 0.25
LISTED_JOBS = 1000


def _address(path: str, query: Mapping[str, object]) -> str:
    pairs = [(name, option_text(value)) for name, value in query.items() if value is not None]
    return f"{path}?{urlencode(pairs, errors='surrogateescape')}" if pairs else path


def _open(source: Source, stack: ExitStack) -> BinaryIO:
    """An upload must have a size, and be sent again if need be, so a pipe is first copied."""
    if isinstance(source, bytes):
        return io.BytesIO(source)
    file = stack.enter_context(open(source, "rb"))
    if file.seekable():
        return file
    copy = stack.enter_context(tempfile.TemporaryFile())
    shutil.copyfileobj(file, copy)
    return cast(BinaryIO, copy)


class Client:
    """`server` is a socket, its folder, or a URL, and by default COPPICE_SERVER.

    On a port, the token is `token`, or in `token_file`, or else COPPICE_TOKEN. `ca`, or else
    COPPICE_CA, names a certificate to trust.
    """

    def __init__(self, server: FilePath | None = None, *, token: str | None = None,
                 token_file: FilePath | None = None, ca: FilePath | None = None) -> None:
        place = os.fsdecode(server) if server else os.environ.get("COPPICE_SERVER")
        if not place:
            raise UsageError("name the server's socket or URL, or set COPPICE_SERVER")
        if token is None:
            token = (Path(token_file).read_text("utf-8-sig", "replace") if token_file
                     else os.environ.get("COPPICE_TOKEN", ""))
        authority = os.fsdecode(ca) if ca else os.environ.get("COPPICE_CA") or None
        self._endpoint = Endpoint(place, "".join(token.split()[:1]), authority)

    def __repr__(self) -> str:
        return f"<coppice.Client of {self._endpoint.place}>"

    def _json(self, method: str, path: str, query: Mapping[str, object] = {},
              **how: Any) -> Record:
        body = self._endpoint.call(method, _address(path, query), **how)
        try:
            if isinstance(record := json.loads(body), dict):
                return record
        except ValueError:
            pass
        raise ServerError(f"{self._endpoint.place} does not answer in JSON")

    # ---- Jobs ----

    def submit(self, source: Source, *, name: str | None = None, start: Source | None = None,
               key: str | None = None, **options: object) -> "Job":
        """Sends a file, or its bytes: any input of `coppice solve`. `start` is a solution file.

        `options` are those of `coppice submit`, such as time_limit, priority, max_workers and
        hold. Submitting again with the same `key` gives the same job.
        """
        if key is not None and not (key.isascii() and key.isprintable()):
            raise UsageError("a key has only printable ASCII characters")
        if name is None and not isinstance(source, bytes):
            name = Path(source).name
        with ExitStack() as stack:
            parts = [_open(each, stack) for each in (start, source) if each is not None]
            start_bytes = parts[0].seek(0, os.SEEK_END) if start is not None else 0
            query = dict(options, name=name, start_bytes=start_bytes or None)
            record = self._json("POST", "/v1/jobs", query, parts=parts, patience=SUBMIT_PATIENCE,
                                headers={"Idempotency-Key": key or secrets.token_hex(16)})
        return Job(self, record)

    def sweep(self, sources: Source | Sequence[Source], seeds: Iterable[int] | None = None, *,
              key: str | None = None, **options: Any) -> list["Job"]:
        """A job for each file and each seed, if any. With a `key`, it can be retried."""
        files = [sources] if isinstance(sources, (str, bytes, os.PathLike)) else sources
        settings = [{}] if seeds is None else [{"seed": seed} for seed in seeds]
        return [self.submit(file, key=key and f"{key}/{i}", **{**options, **setting})
                for i, (file, setting) in enumerate(itertools.product(files, settings))]

    def job(self, id: int) -> "Job":
        return Job(self, {"id": id}).refresh()

    def jobs(self, *, state: str | None = None, name: str | None = None,
             user: str | None = None) -> Iterator["Job"]:
        """Newest first, page by page. In `name`, * stands for any text and ? for one character."""
        query: dict[str, object] = {"state": state, "name": name, "user": user,
                                    "limit": LISTED_JOBS}
        while True:
            page = self._json("GET", "/v1/jobs", query)
            yield from (Job(self, record) for record in page["jobs"])
            if not page.get("next"):
                return
            query["before"] = page["next"]

    def cancel(self, ids: Iterable[int]) -> list["Job"]:
        return [Job(self, {"id": id}).cancel() for id in ids]

    def cancel_all(self, *, state: str | None = None, name: str | None = None,
                   user: str | None = None) -> list[int]:
        """Cancels your unfinished jobs that match. The owner may name another user, or "*"."""
        query = {"all": True, "state": state, "name": name, "user": user}
        return list(self._json("POST", "/v1/jobs/cancel", query)["cancelled"])

    # ---- The server ----

    def cluster(self) -> Record:
        """The workers, the machines, the limits and the caller."""
        return self._json("GET", "/v1/cluster")

    def usage(self, *, since: date | str | None = None, until: date | str | None = None,
              period: str | None = None, user: str | None = None) -> list[Record]:
        """Worker-hours by user, and by "day", "month", "year" or "all"."""
        query = {"since": since, "until": until, "period": period, "user": user}
        return list(self._json("GET", "/v1/usage", query)["usage"])

    def drain(self, *, now: bool = False) -> Record:
        """Refuses new jobs, and starts no queued ones. `now` also suspends those that run."""
        return self._json("POST", "/v1/drain", {"now": now})

    def end_drain(self) -> Record:
        return self._json("DELETE", "/v1/drain")

    def backup(self, path: FilePath) -> None:
        """Writes a tar archive of the state. An earlier one is replaced only by a whole one."""
        handle, draft = tempfile.mkstemp(dir=Path(path).parent, prefix=f"{Path(path).name}.")
        try:
            with open(handle, "wb") as file:
                self._endpoint.call("POST", "/v1/backup", sink=file)
                file.flush()
                os.fsync(handle)
            os.replace(draft, path)
        except BaseException:
            os.unlink(draft)
            raise

    def metrics(self) -> str:
        """In Prometheus's text format."""
        return decode(self._endpoint.call("GET", "/metrics"))

    def description(self) -> Record:
        """The server's OpenAPI description."""
        return self._json("GET", "/v1/openapi.json")

    def create_token(self, user: str | None = None, *, days: float | None = None) -> Record:
        """On the socket only. The record's "token" is never shown again."""
        return self._json("POST", "/v1/tokens", {"user": user, "days": days})

    def tokens(self) -> list[Record]:
        return list(self._json("GET", "/v1/tokens")["tokens"])

    def revoke_token(self, id: int) -> None:
        self._json("DELETE", f"/v1/tokens/{id:d}")


class Job:
    """A job as it was last seen. job["objective"], job["gap"] and so on read its record."""

    def __init__(self, client: Client, record: Record) -> None:
        self.client = client
        self.record = record
        self.id: int = record["id"]

    def __getitem__(self, member: str) -> Any:
        return self.record[member]

    def __repr__(self) -> str:
        return f"<coppice.Job {self.id}: {self.state}>"

    @property
    def state(self) -> str:
        """One of queued, held, running, done, failed and cancelled."""
        return str(self.record["state"])

    @property
    def finished(self) -> bool:
        return bool(self.record["finished"])

    def _path(self, rest: str = "") -> str:
        return f"/v1/jobs/{self.id:d}{rest}"

    def _act(self, verb: str, **query: object) -> "Job":
        self.record = self.client._json("POST", self._path(f"/{verb}"), query)
        return self

    def refresh(self, patience: float = 0) -> "Job":
        """A server that has gone gets `patience` seconds to come back."""
        self.record = self.client._json("GET", self._path(), patience=patience)
        return self

    def follow(self) -> Iterator["Job"]:
        """Yields the job as it goes on, even across a server's restart, and last at its end."""
        began = time.monotonic()
        while not self.refresh(WAIT_PATIENCE).finished:
            yield self
            time.sleep(min(0.003 + (time.monotonic() - began) / 20, LONGEST_POLL))
        yield self

    def wait(self, timeout: float | None = None,
             on_progress: Callable[["Job"], object] | None = None) -> "Job":
        """Raises ServerError if the job failed, and TimeoutError if it is still unfinished."""
        began = time.monotonic()
        for _ in self.follow():
            if on_progress:
                on_progress(self)
            if timeout is not None and not self.finished and time.monotonic() - began >= timeout:
                raise TimeoutError(f"job {self.id} is still {self.state}")
        if self.state == "failed":
            raise ServerError(f"job {self.id} failed: {printable(str(self['error']))}")
        return self

    def cancel(self) -> "Job":
        """A running job keeps its best solution, and ends shortly."""
        return self._act("cancel")

    def hold(self) -> "Job":
        return self._act("hold")

    def release(self) -> "Job":
        return self._act("release")

    def set_priority(self, priority: int) -> "Job":
        return self._act("priority", priority=priority)

    def resume(self, **options: object) -> "Job":
        """`coppice continue`: goes on after a cancel or a limit. New limits count from there."""
        return self._act("continue", **options)

    def delete(self) -> None:
        self.client._json("DELETE", self._path())

    def report(self) -> Record:
        """That of `coppice solve --json`; until the end, its headlines and course."""
        return self.client._json("GET", self._path("/result"), patience=SUBMIT_PATIENCE)

    def _file(self, path: str) -> bytes | None:
        try:
            return self.client._endpoint.call("GET", self._path(path), patience=SUBMIT_PATIENCE)
        except ServerError as error:
            if error.status != 404:
                raise
        self.refresh()  # raises if it is the job that is missing
        return None

    def log(self, offset: int = 0) -> str:
        """From that many bytes on."""
        return decode(self._file(f"/log?offset={offset:d}"))

    def output(self) -> str:
        """An SMT-LIB script's responses so far."""
        return decode(self._file("/output"))

    def solution_file(self) -> bytes | None:
        """The best solution so far, if there is one."""
        return self._file("/solution")

    def solution(self) -> dict[str, Value] | None:
        """Each variable's value by name. Those written as integers or fractions are exact."""
        file = self.solution_file()
        return None if file is None else {
            name: _value(text) for name, text in solution_lines(file)}


def _value(text: str) -> Value:
    is_exact = text.lstrip("-").replace("/", "", 1).isdigit()
    return simplest(fraction_of(text)) if is_exact else float(text)


def solution_lines(file: bytes) -> list[tuple[str, str]]:
    """The lines after the objective's. A name may hold blanks."""
    pairs = (line.rpartition(" ") for line in decode(file).split("\n")[1:] if line)
    return [(name, value) for name, _, value in pairs]
