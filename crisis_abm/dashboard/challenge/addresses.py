"""Where phones can reach a room."""

import ipaddress
import os
import socket
from urllib.parse import urljoin, urlsplit

import psutil
import segno

from crisis_abm.dashboard.server.hosts import host_name, is_loopback
from crisis_abm.errors import InputError

_EVERYWHERE = {"": socket.AF_INET, "0.0.0.0": socket.AF_INET, "::": socket.AF_INET6}
_VIRTUAL = ("docker", "br-", "bridge", "veth", "virbr", "vbox", "vmnet", "tun", "utun", "wg")


def invitations(page: str, code: str) -> list[dict[str, str]]:
    """The room's addresses, the likeliest first. `page` is where the teacher's browser is."""
    if not (page.startswith(("http://", "https://")) and host_name(page) and len(page) < 200):
        raise InputError("The address of the teacher's page cannot be read")
    own = urlsplit(urljoin(page, code))
    own = own._replace(netloc=own.netloc.rpartition("@")[2])  # a proxy's password stays private
    name = host_name(page)
    if not (is_loopback(name) or name in _EVERYWHERE):
        return [_invitation(own.geturl())]
    listening_on = os.environ.get("SERVER_NAME", "localhost")
    if listening_on not in _EVERYWHERE:
        warning = (
            "Phones cannot reach this room: the server listens on this computer only (loopback).\n"
            "Start it again with --host 0.0.0.0, or open this page at your proxy's address."
        )
        return [_invitation(own.geturl(), warning)]
    port = own.netloc.rpartition("]")[2].partition(":")[2] or "80"
    hosts = _network_addresses(_EVERYWHERE[listening_on])
    found = [_invitation(own._replace(netloc=f"{host}:{port}").geturl()) for host in hosts]
    warning = "Phones cannot reach this room: this computer is on no network."
    return found or [_invitation(own.geturl(), warning)]


def _network_addresses(family: int) -> list[str]:
    are_up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    interfaces = psutil.net_if_addrs()
    hosts = []
    for name in sorted(
        are_up & interfaces.keys(), key=lambda n: (n.lower().startswith(_VIRTUAL), n)
    ):
        for found in interfaces[name]:
            address = found.family == family and ipaddress.ip_address(found.address)
            if address and not (address.is_loopback or address.is_link_local):
                hosts.append(f"[{address}]" if address.version == 6 else str(address))
    return hosts


def _invitation(url: str, warning: str = "") -> dict[str, str]:
    qr_code = segno.make_qr(url, error="m").svg_data_uri(light="white", omitsize=True)
    return {"url": url, "qr_code": qr_code, "warning": warning}
