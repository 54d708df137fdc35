"""Which host names the server answers to, so that another site's page cannot use it."""

import ipaddress
import os
from typing import Any
from urllib.parse import urlsplit

ALLOWED_HOSTS = "CRISIS_ABM_ALLOWED_HOSTS"  # names that a proxy serves, with commas between


def host_name(address: str) -> str:
    """The name in a Host header or a URL, without its port. Empty if there is none."""
    try:
        return (urlsplit(address if "//" in address else f"//{address}").hostname or "").rstrip(".")
    except ValueError:
        return ""


def is_loopback(name: str) -> bool:
    """Whether a host name or an IP address can only mean this machine."""
    try:
        return ipaddress.ip_address(name.removeprefix("::ffff:")).is_loopback
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")


def foreign_name(scope: Any) -> str | None:
    """Return the Host or Origin for which an ASGI request must be refused, or None."""
    headers = {name: value.decode("latin-1") for name, value in scope["headers"]}
    host, origin = headers.get(b"host", ""), headers.get(b"origin")
    allowed = {host_name(name.strip()) for name in os.environ.get(ALLOWED_HOSTS, "").split(",")}
    allowed.discard("")

    # Another site can point its own name at 127.0.0.1, and its page then counts as ours.
    listening_on = os.environ.get("SERVER_NAME", "localhost")  # as `solara run` sets it
    arrived_on, _ = scope.get("server") or ("", None)
    if is_loopback(arrived_on) and listening_on not in ("", "0.0.0.0", "::"):
        name = host_name(host)
        if not (is_loopback(name) or name in allowed or name == listening_on.lower()):
            return host

    # Browsers let any page open a WebSocket or post a form, even to loopback.
    from_elsewhere = origin is not None and origin.partition("://")[2] != host
    only_reads = scope.get("method") in ("GET", "HEAD")
    if not only_reads and from_elsewhere and host_name(origin or "") not in allowed:
        return origin
    return None
