"""One file over HTTP, with time-outs and bounded retries. No message quotes the address."""

import gzip
import logging
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http import HTTPStatus
from http.client import responses
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import requests
import urllib3
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

ATTEMPTS = 3
TIMEOUT = 20.0
"""Seconds to wait for a connection, or for the next byte."""
FIRST_WAIT = 1.0
MAX_WAIT = 30.0
MAX_BYTES = 4 * 2**30

_AS_STORED = {"Accept-Encoding": "identity"}
_PASSING = {408, 429, 500, 502, 503, 504}
_NO_BUNDLE = "REQUESTS_CA_BUNDLE or CURL_CA_BUNDLE names no file of certificates"


class Failure(Exception):
    """Why a download failed, in our own words: those of the libraries quote the address."""

    def __init__(self, cause: str, *, may_pass: bool = False, wait: float = 0) -> None:
        super().__init__(cause)
        self.may_pass, self.wait = may_pass, wait


def transfer(url: str, target: Path, check: Callable[[Path], None]) -> None:
    """Write the file at `url` to `target`, until `check` passes it or the attempts run out.

    The loop is ours because urllib3's Retry covers neither a cut body nor a wrong checksum.
    """
    for attempt in range(ATTEMPTS):
        failure = _attempt(url, target, check)
        if failure is None:
            return
        if not failure.may_pass or attempt + 1 == ATTEMPTS:
            raise failure
        time.sleep(min(MAX_WAIT, max(failure.wait, FIRST_WAIT * 2**attempt)))


def _attempt(url: str, target: Path, check: Callable[[Path], None]) -> Failure | None:
    """The failure is returned, so that no traceback has the library's error as its context."""
    try:
        with _quiet("urllib3"), _get(url) as response:
            _check_status(response)
            _save(response.raw.stream(2**16, decode_content=False), target, _length(response))
    except Failure as failure:
        return failure
    except (requests.RequestException, urllib3.exceptions.HTTPError, ValueError) as error:
        return _explain(error)
    try:
        if "gzip" in response.headers.get("Content-Encoding", "").lower():
            _check_either_form(target, check)
        else:
            _refuse_page(target)
            check(target)
    except Failure as failure:
        return failure
    return None


class _Session(requests.Session):
    """Keeps the address's login through a redirect, where requests would put .netrc's first."""

    def rebuild_auth(self, prepared_request: Any, response: Any) -> None:
        base: Any = super()
        if not self.auth or base.should_strip_auth(response.request.url, prepared_request.url):
            base.rebuild_auth(prepared_request, response)


@contextmanager
def _get(url: str) -> Iterator[requests.Response]:
    with _Session() as session:
        if (parts := urlsplit(url)).username:
            session.auth = unquote(parts.username), unquote(parts.password or "")
        try:
            response = session.get(url, headers=_AS_STORED, stream=True, timeout=TIMEOUT)
        except requests.RequestException:
            raise
        except OSError:  # requests raises a plain one only for this
            raise Failure(_NO_BUNDLE) from None
        with response:
            yield response


def _check_status(response: requests.Response) -> None:
    code = response.status_code
    if code != HTTPStatus.OK:
        wait = 0.0
        with suppress(urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
            wait = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
        cause = f"the server answered {code} {responses.get(code, '')}".strip()
        raise Failure(cause, may_pass=code in _PASSING, wait=wait)


def _length(response: requests.Response) -> int | None:
    length = response.headers.get("Content-Length", "")
    return int(length) if length.isdecimal() else None


def _save(chunks: Iterable[bytes], target: Path, total: int | None) -> None:
    console = Console(stderr=True)
    columns = "Downloading", BarColumn(), DownloadColumn(), TimeRemainingColumn()
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with progress, target.open("wb") as file:
        task = progress.add_task("", total=total)
        for chunk in chunks:
            file.write(chunk)
            progress.update(task, completed=file.tell())
            if max(file.tell(), total or 0) > MAX_BYTES:
                raise Failure(f"the file is over the limit of {MAX_BYTES // 2**20:,} MiB")


def _check_either_form(target: Path, check: Callable[[Path], None]) -> None:
    """A gzip-encoded body is a file packed for the journey, or a .gz file: keep what passes."""
    with target.open("rb") as sent:
        target.unlink()
        try:
            with gzip.open(sent) as unpacked:
                _save(iter(partial(unpacked.read, 2**16), b""), target, None)
        except (gzip.BadGzipFile, EOFError, zlib.error, Failure):
            pass
        else:
            _refuse_page(target)
            with suppress(Failure):
                return check(target)
        sent.seek(0)
        _save(iter(partial(sent.read, 2**16), b""), target, None)
    _refuse_page(target)
    return check(target)


def _refuse_page(target: Path) -> None:
    with target.open("rb") as file:
        start = file.read(512).removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    if start.startswith((b"<!", b"<html", b"<head", b"<body", b"<?xml", b'{"', b"{\n")):
        raise Failure("the server sent a web page or a message in place of the file")


def _explain(error: Exception) -> Failure:
    if "certificate has expired" in str(error):
        return Failure("the server's certificate has expired")
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return Failure("the server's certificate could not be verified")
    if isinstance(error, requests.exceptions.SSLError) and "[X509" in str(error):
        return Failure(_NO_BUNDLE)
    if "SOCKS" in str(error) and not isinstance(error, requests.ConnectionError):
        return Failure("a SOCKS proxy needs PySocks, and a scheme such as socks5h://")
    if isinstance(error, requests.exceptions.ProxyError) or "SOCKS" in str(error):
        return Failure("the connection through the proxy failed", may_pass=True)
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return Failure(f"the server sent nothing for {TIMEOUT:g} seconds", may_pass=True)
    if isinstance(error, urllib3.exceptions.ProtocolError | urllib3.exceptions.SSLError):
        return Failure("the connection was cut before the end of the file", may_pass=True)
    if isinstance(error, requests.ConnectionError):
        return Failure("the connection failed or was cut", may_pass=True)
    if isinstance(error, requests.TooManyRedirects):
        return Failure("the server redirects without end")
    return Failure(f"the request failed ({type(error).__name__})")


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Silence a library's log, which quotes addresses with their queries."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
