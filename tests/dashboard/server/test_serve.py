"""`crisis-abm dashboard`."""

import gzip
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


def test_it_listens_on_loopback(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(server.url, timeout=120) as page:
        assert "<title>Systemic risk tax" in page.read().decode()
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


def test_a_page_is_compressed_once_and_only_for_a_browser_that_asks(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    url = f"{server.url}/challenge/pages/team.js"
    with direct.open(url, timeout=120) as answer:
        plain = answer.read()
    asking = urllib.request.Request(url, headers={"Accept-Encoding": "gzip"})
    with direct.open(asking, timeout=120) as answer:
        assert gzip.decompress(answer.read()) == plain
