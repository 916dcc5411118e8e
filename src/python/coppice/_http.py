"""Requests to a server, on its socket or its port.

No redirect is followed. A proxy is used only for https to another machine, and then as a tunnel,
so it never sees the token.
"""
import base64
import http.client
import ipaddress
import json
import os
import socket
import ssl
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from urllib.parse import SplitResult, unquote, urlsplit

from .errors import ServerError, UsageError

SILENT_SECONDS = 120
RETRY_SECONDS = 0.2
BLOCK = 1 << 16


@contextmanager
def socket_address(path: Path) -> Iterator[str]:
    """An address may be only 107 bytes, so a socket is reached by its folder's descriptor."""
    folder = os.open(path.parent, os.O_PATH | os.O_CLOEXEC)
    try:
        yield f"/proc/self/fd/{folder}/{path.name}"
    finally:
        os.close(folder)


class _SocketConnection(http.client.HTTPConnection):
    def __init__(self, path: Path) -> None:
        super().__init__("localhost", timeout=SILENT_SECONDS)
        self._path = path / "socket" if path.is_dir() else path

    def connect(self) -> None:
        self.sock = socket.socket(socket.AF_UNIX)
        self.sock.settimeout(SILENT_SECONDS)
        with socket_address(self._path) as address:
            self.sock.connect(address)


def is_loopback(host: str) -> bool:
    """In any spelling that the resolver takes, such as 127.1 or ::ffff:127.0.0.1."""
    name = host.rstrip(".").lower()
    if name == "localhost" or name.endswith(".localhost"):
        return True
    try:
        found = socket.getaddrinfo(name, None, flags=socket.AI_NUMERICHOST)
    except (OSError, UnicodeError):
        return False
    address = ipaddress.ip_address(found[0][4][0])
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_unspecified


def proxy_for(url: SplitResult) -> SplitResult | None:
    proxy = urllib.request.getproxies().get("https")
    if (url.scheme != "https" or not proxy or is_loopback(url.hostname or "")
            or urllib.request.proxy_bypass(url.netloc)):
        return None
    return urlsplit(proxy if "://" in proxy else f"http://{proxy}")


def _blocks(parts: Sequence[BinaryIO]) -> Iterator[bytes]:
    for part in parts:
        part.seek(0)
        while block := part.read(BLOCK):
            yield block


def printable(text: str) -> str:
    """Nothing that a server says reaches a terminal with its control codes."""
    return "".join(each if each.isprintable() else "?" for each in text)


class Endpoint:
    def __init__(self, place: str, token: str, authority: str | None) -> None:
        self.place = place
        self._url = urlsplit(place) if place.startswith(("http://", "https://")) else None
        self._headers = {"Authorization": f"Bearer {token}"} if token and self._url else {}
        self._reached = False
        self._tls: ssl.SSLContext | None = None
        if self._headers and not (token.isascii() and token.isprintable()):
            raise UsageError("the token holds characters that no token has")
        try:
            if self._url and (not self._url.hostname or self._url.port == 0 or self._url.username):
                raise ValueError("expected a host and perhaps a port")
            if self._url and self._url.scheme == "https":
                self._tls = ssl.create_default_context(cafile=authority)
        except ValueError as error:
            raise UsageError(f"the server's URL is not valid: {error}") from None
        except OSError as error:
            raise UsageError(f"{authority}: cannot read the certificate: {error}") from None

    def _connection(self) -> http.client.HTTPConnection:
        if self._url is None:
            return _SocketConnection(Path(self.place.removeprefix("unix:")))
        host, port = self._url.hostname or "", self._url.port or (443 if self._tls else 80)
        if self._tls is None:
            return http.client.HTTPConnection(host, port, timeout=SILENT_SECONDS)
        proxy = proxy_for(self._url)
        first_hop = (proxy.hostname or "", proxy.port or 80) if proxy else (host, port)
        connection = http.client.HTTPSConnection(*first_hop, timeout=SILENT_SECONDS,
                                                 context=self._tls)
        if proxy:
            login = f"{unquote(proxy.username or '')}:{unquote(proxy.password or '')}"
            headers = {"Proxy-Authorization": f"Basic {base64.b64encode(login.encode()).decode()}"}
            connection.set_tunnel(host, port, headers if proxy.username else None)
        return connection

    def _exchange(self, method: str, path: str, parts: Sequence[BinaryIO],
                  headers: Mapping[str, str], sink: BinaryIO | None) -> tuple[int, bytes]:
        size = sum(part.seek(0, os.SEEK_END) for part in parts)
        length = {"Content-Length": str(size)} if method == "POST" else {}
        with closing(self._connection()) as connection:
            connection.connect()
            self._reached = True
            with suppress(ConnectionError, ssl.SSLEOFError):  # a refusal need not wait for the body
                connection.request(method, (self._url.path.rstrip("/") if self._url else "") + path,
                                   _blocks(parts) if parts else None,
                                   {**self._headers, **length, **headers})
            response = connection.getresponse()
            if sink is None or response.status != 200:
                return response.status, response.read()
            while block := response.read(BLOCK):
                sink.write(block)
            if response.length:
                raise http.client.IncompleteRead(b"", response.length)
            return response.status, b""

    def call(self, method: str, path: str, parts: Sequence[BinaryIO] = (),
             headers: Mapping[str, str] = {}, patience: float = 0,
             sink: BinaryIO | None = None) -> bytes:
        """A server that was reached before may be restarting, and gets `patience` seconds."""
        deadline = time.monotonic() + patience
        while True:
            try:
                status, body = self._exchange(method, path, parts, headers, sink)
                break
            except (OSError, http.client.HTTPException) as error:
                passing = isinstance(error, (ConnectionError, FileNotFoundError, ssl.SSLEOFError,
                                             http.client.IncompleteRead))
                if not (passing and self._reached and time.monotonic() < deadline):
                    raise ServerError(f"no answer from a server at {self.place}: "
                                      f"{printable(str(error))}") from None
            time.sleep(RETRY_SECONDS)
        if status // 100 == 2:
            return body
        try:
            cause = printable(str(json.loads(body)["error"]))
        except (ValueError, KeyError, TypeError):
            cause = f"{self.place} answers with HTTP status {status}"
        raise ServerError(cause, status)
