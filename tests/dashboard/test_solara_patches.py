"""What happens on a version of Solara that was not tested. test_guard.py tries its guards."""

import importlib.metadata

import pytest
from dashboard.pages import expect, expected_loss, loss_of, press, run
from dashboard.servers import DASHBOARD, SOLARA_RUN
from solara.server import kernel_context

from crisis_abm.dashboard import solara_patches


def test_the_installed_solara_is_the_tested_one():
    assert solara_patches.is_tested()


def test_another_version_gets_no_patch_but_the_guards(monkeypatch):
    monkeypatch.setattr(importlib.metadata, "version", lambda _: "99.0")
    monkeypatch.delattr(kernel_context, "VirtualKernelContext")
    monkeypatch.delattr(kernel_context, "without_context")
    solara_patches.count_connections()
    with solara_patches.outside_any_tab():
        assert solara_patches.kernel_script() == ""


def test_the_page_plays_without_the_patches(untested, open_tab):
    page = open_tab(f"{untested.url}/?step=5")
    press(page, "More controls")
    press(page, "Step")
    expect(expected_loss(page, "srt")).to_have_text(loss_of(run("srt", 6)))


@pytest.mark.parametrize("command", [DASHBOARD, (*SOLARA_RUN, "app.py")], ids=["ours", "solara"])
def test_a_server_that_cannot_be_guarded_refuses_to_start(serve, command):
    server = serve(["other_solara", *command], WITHOUT_A_HOOK="1")
    assert server.wait_for_exit() == 2
    [message] = [line for line in server.output.splitlines() if "error" in line]
    assert "refusing to serve: ipyvue.VueTemplate._handle_custom_msg is missing" in message
    assert server.url is None
