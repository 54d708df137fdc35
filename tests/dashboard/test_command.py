"""`crisis-abm dashboard`."""

import contextlib
import http.client
import socket
import urllib.request

import psutil

from crisis_abm.cli import main


def test_a_port_in_use_gets_one_line(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["dashboard", "--port", str(port), "--no-browser"]) == 2
    [message] = capsys.readouterr().err.splitlines()
    assert f"port {port} is in use" in message


def handshake(url, origin):
    connection = http.client.HTTPConnection(url.removeprefix("http://"), timeout=120)
    headers = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
        "Origin": origin,
    }
    with contextlib.closing(connection):
        connection.request(
            "GET", "/jupyter/api/kernels/none/channels?session_id=1", headers=headers
        )
        return connection.getresponse().status


def test_only_its_own_pages_may_connect(start_server):
    with start_server() as server:
        assert handshake(server.url, origin=server.url) == 101
        assert handshake(server.url, origin="http://127.0.0.1:1") == 403


def test_it_listens_on_loopback_and_stops_cleanly(start_server):
    with start_server() as server:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(server.url, timeout=120) as page:
            assert "<title>Systemic risk tax" in page.read().decode()
        sockets = psutil.Process(server.process.pid).net_connections()
        assert [s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN] == ["127.0.0.1"]
    assert server.process.returncode == 0
