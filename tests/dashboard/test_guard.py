"""What a client can make the server do. Each probe is harmless, and works without the guard."""

import contextlib
import http.client
import json
import uuid

import pytest
from dashboard.servers import PROXY, SOLARA_RUN
from websockets.sync.client import connect

from crisis_abm.cli import main

# Importing this module leaves a file beside it.
MARKER = """
import pathlib
from ipywidgets import Button
pathlib.Path(__file__).with_name("imported").touch()
"""
UNGUARDED = """
import solara
from solara.server import settings

settings.telemetry.mixpanel_enable = False

@solara.component
def Page():
    solara.Markdown("No guard here")
"""


@pytest.fixture(scope="module")
def unguarded(serve, tmp_path_factory):
    app = tmp_path_factory.mktemp("app") / "bare.py"
    app.write_text(UNGUARDED)
    with serve([*SOLARA_RUN, app]) as running:
        yield running


@pytest.fixture(params=["server", "solara_run", "untested", "unguarded"])
def served(request):
    server = request.getfixturevalue(request.param)
    (server.folder / "marker.py").write_text(MARKER)
    server.is_guarded = request.param != "unguarded"
    return server


def status(server, path="/", **headers):
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=120)
    with contextlib.closing(connection):
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status


def handshake(server, **headers):
    headers |= {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    return status(server, f"/jupyter/api/kernels/{uuid.uuid4()}/channels?session_id=1", **headers)


class Browser:
    """Speaks Jupyter's protocol, as the page does."""

    def __init__(self, socket, themes=None):
        self._socket = socket
        self.send("comm_open", comm_id="control", target_name="solara.control", data={})
        run = {"method": "run", "args": {"path": "/", "dark": False, "themes": themes}}
        opened = self.send("comm_msg", comm_id="control", data=run).get("comm_open", [])
        self.widgets = {widget["comm_id"]: widget["data"]["state"] for widget in opened}

    def send(self, kind, **content):
        """Returns the answers by kind, once the server has dealt with the message."""
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": "1"}
        message = {"header": header, "channel": "shell", "content": content, "buffers": []}
        self._socket.send(json.dumps(message | {"metadata": {"version": "2.1.0"}}))
        answers = {}
        while True:
            answer = json.loads(self._socket.recv(120))
            answers.setdefault(answer["header"]["msg_type"], []).append(answer["content"])
            if answer["content"].get("execution_state") == "idle":
                return answers

    def find(self, model):
        return next(key for key, state in self.widgets.items() if state["_model_name"] == model)

    def tell_template(self, content):
        data = {"method": "custom", "content": content}
        return self.send("comm_msg", comm_id=self.find("VuetifyTemplateModel"), data=data)


@pytest.fixture
def socket(served):
    address = served.url.replace("http", "ws") + f"/jupyter/api/kernels/{uuid.uuid4()}/channels"
    options = {"proxy": None, "max_size": None, "open_timeout": 120}
    with connect(f"{address}?session_id=1", **options) as connection:
        yield connection


def test_a_client_cannot_name_a_module(served, socket):
    message = {"create_widget": ["marker", "Button"], "id": "made", "props": {}, "event": "request"}
    Browser(socket).tell_template(message)
    assert (served.folder / "imported").exists() != served.is_guarded


def test_a_client_cannot_name_a_method_or_an_attribute(served, socket):
    browser = Browser(socket)
    call = {"functionRef": "add_class", "args": ["marker"]}
    message = {"update_ref": call, "id": browser.find("VuetifyTemplateModel"), "prop": "unused"}
    assert ("marker" in str(browser.tell_template(message))) != served.is_guarded


def test_a_client_cannot_name_a_widget_class(served, socket):
    state = {"_model_name": "ButtonModel", "_view_name": "ButtonView"}
    for part in "model", "view":
        state[f"_{part}_module"] = "@jupyter-widgets/controls"
        state[f"_{part}_module_version"] = "2.0.0"
    answers = Browser(socket).send(
        "comm_open", comm_id="made", target_name="jupyter.widget", data={"state": state}
    )
    assert ("comm_close" in answers) == served.is_guarded


def test_a_client_sets_only_the_colours_of_the_theme(served, socket):
    browser = Browser(socket, {"light": {"primary": "#123456", "_theme_name": "marker"}})
    colours = [key for key, state in browser.widgets.items() if "primary" in state]
    ask = {"method": "request_state"}
    states = str([browser.send("comm_msg", comm_id=key, data=ask) for key in colours])
    assert "#123456" in states
    assert ("marker" in states) != served.is_guarded


def test_a_client_cannot_delete_the_servers_scripts(served):
    assert status(served, "/_solara/cdn/package/dist") == 404
    assert (served.scripts / "package" / "dist").exists() == served.is_guarded


@pytest.mark.parametrize(
    "host", ["other-site.example", "localhost.example:80", "127.0.0.1.example"]
)
def test_a_foreign_host_is_refused(served, host):
    answers = status(served, Host=host), handshake(served, Host=host, Origin=f"http://{host}")
    assert answers == ((403, 403) if served.is_guarded else (200, 101))


def test_only_its_own_pages_and_its_proxy_may_connect(served):
    for host in "127.0.0.1:8765", "LOCALHOST:1", "[::1]:8765", PROXY:
        assert status(served, Host=host) == 200
        assert handshake(served, Host=host, Origin=f"https://{host}") == 101
    assert handshake(served, Origin=f"https://{PROXY}") == 101  # a proxy that rewrites Host
    for origin in "http://127.0.0.1:1", "null":
        assert handshake(served, Origin=origin) == (403 if served.is_guarded else 101)


def test_a_name_to_allow_must_be_one(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["dashboard", "--allow-host", "*"])
    assert "'*' is not a host name" in capsys.readouterr().err
