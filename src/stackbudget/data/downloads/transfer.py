"""One file over HTTP, with time-outs and bounded retries. No message quotes the address."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.client import responses
from pathlib import Path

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
        with (
            _quiet("urllib3"),
            requests.get(url, headers=_AS_STORED, stream=True, timeout=TIMEOUT) as response,
        ):
            _check_status(response)
            _save(response, target)
    except Failure as failure:
        return failure
    except (requests.RequestException, urllib3.exceptions.HTTPError, ValueError) as error:
        return _explain(error)
    try:
        with target.open("rb") as file:
            start = file.read(512).removeprefix(b"\xef\xbb\xbf").lstrip().lower()
        if start.startswith((b"<!", b"<html", b"<head", b"<body", b"<?xml", b'{"', b"{\n")):
            return Failure("the server sent a web page or a message in place of the file")
        check(target)
    except Failure as failure:
        return failure
    return None


def _check_status(response: requests.Response) -> None:
    code = response.status_code
    if code != HTTPStatus.OK:
        wait = response.headers.get("Retry-After", "")
        raise Failure(
            f"the server answered {code} {responses.get(code, '')}".strip(),
            may_pass=code in _PASSING,
            wait=float(wait) if wait.isdecimal() else 0,
        )


def _save(response: requests.Response, target: Path) -> None:
    length = response.headers.get("Content-Length", "")
    total = int(length) if length.isdecimal() else None
    console = Console(stderr=True)
    columns = "Downloading", BarColumn(), DownloadColumn(), TimeRemainingColumn()
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with progress, target.open("wb") as file:
        task = progress.add_task("", total=total)
        # Some servers call a .gz file gzip-encoded, and decoding it would change its checksum.
        for chunk in response.raw.stream(2**16, decode_content=False):
            file.write(chunk)
            progress.update(task, completed=file.tell())
            if max(file.tell(), total or 0) > MAX_BYTES:
                raise Failure(f"the file is over the limit of {MAX_BYTES // 2**20:,} MiB")


def _explain(error: Exception) -> Failure:
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return Failure("the server's certificate could not be verified")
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
