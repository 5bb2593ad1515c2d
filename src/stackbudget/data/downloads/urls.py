"""Keeping the credentials in a user's address out of everything that is shown or stored."""

import hashlib
import re
from urllib.parse import urlsplit

_MARK = re.compile(r"[^?#]*#query-[0-9a-f]{12}")


def check_url(url: str) -> None:
    """Raise a ValueError, which does not quote the address, unless it is a web address."""
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        valid = False
    if not valid:
        raise ValueError(
            "must start with https:// or http:// and name a host (a file on this machine goes "
            "under path; in a password, write / as %2F, ? as %3F and # as %23)"
        )


def public_url(url: str) -> str:
    """The address without user, password or query. Applying this twice changes nothing.

    A query may name the file as well as hold a token, so a short digest of it is kept.
    """
    if _MARK.fullmatch(url) and "@" not in url:
        return url
    parts = urlsplit(url)
    hidden = parts.query
    place = parts.netloc.rpartition("@")[2] + parts.path
    if "@" in parts.path + parts.query + parts.fragment:
        # A password with a bare / ? or # may end at this @, so nothing here is safe to show.
        place, hidden = "hidden", f"{place}?{hidden}"
    mark = f"#query-{hashlib.sha256(hidden.encode()).hexdigest()[:12]}" if hidden else ""
    return f"{parts.scheme}://{place}{mark}"
