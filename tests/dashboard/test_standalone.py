"""The page away from its server: as a lesson in one file, and in a notebook."""

import json
import re
import sys
import uuid
from pathlib import Path

import pytest
from dashboard.accessibility import assert_accessible
from dashboard.pages import clock, enter, expect, expected_loss, loss_of, panel, press, run
from dashboard.tabs import frame, opened

from crisis_abm.cli import main
from crisis_abm.dashboard.controls.policies import CHOICES
from crisis_abm.dashboard.session import offline_file
from crisis_abm.files.text import counted

NOTEBOOK = Path(__file__).parents[2] / "examples" / "dashboard.ipynb"
OWN_POLICY = '''
from crisis_abm import Policy

class Levy(Policy):
    """A flat levy </script><b>of our own</b>."""

    def __init__(self, rate=0.5):
        self.rate = rate

    def charge(self, loan):
        return self.rate * loan.amount
'''
OFFER = "from crisis_abm.dashboard import offer; offer(Levy, rate=0.002)"
# Stands in for Jupyter's page, whose part is to pass the frame's requests to the kernel.
HOLD_FRAME = """page => {
    const frame = Object.assign(document.createElement('iframe'), {width: 1200, height: 680});
    onmessage = async ({data, ports}) => ports[0].postMessage(await ask(data.action, data.details));
    document.body.append(Object.assign(frame, {srcdoc: page}));
}"""


@pytest.fixture
def teacher(tmp_path, monkeypatch):
    """A folder with a policy of the teacher's own, and a shorter Many runs."""
    (tmp_path / "teachers_own.py").write_text(OWN_POLICY)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(offline_file, "N_SEEDS", 2)
    yield tmp_path
    CHOICES.pop("Levy", None)
    sys.modules.pop("teachers_own", None)


def test_a_lesson_plays_from_disk_with_the_network_off(new_window, teacher):
    link = "?max_steps=87&panel2=Levy&panel2.rate=0.002&step=40"
    options = "--policy", "teachers_own:Levy", "--link", link, "--export", "lesson.html"
    assert main(["dashboard", *options]) == 0
    file, complaints = teacher / "lesson.html", []
    assert "Permission is hereby granted" in file.read_text("utf-8")

    with new_window(offline=True) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
        page.on("request", lambda r: r.url.startswith(file.as_uri()) or complaints.append(r.url))
        page.goto(file.as_uri())
        expect(expected_loss(page, "Levy")).to_have_text(loss_of(run("ftt", 40)))
        expect(panel(page, "Levy")).to_contain_text("levy </script><b>of our own</b>.")
        page.get_by_role("button", name="Run to the crisis").click()
        crisis = run("none", 90).crisis
        expect(panel(page, "none")).to_contain_text(f"Crisis in step {crisis.step}")

        page.get_by_label("Timeline").fill("33")
        press(panel(page, "none"), "Bank 14")
        equity = list(run("none", 33).banks)[14].equity
        expect(page.get_by_role("row", name="Equity").last).to_contain_text(f"{equity:.1f}")
        press(page, "What if it failed now?")
        expect(page.locator(".sheet .notice")).to_contain_text("needs the live dashboard")
        press(page, "50")
        expect(panel(page, "none")).to_contain_text("Suppose that bank 14 failed now.")
        press(page, "More controls")
        press(page, "Stage")
        expect(page.locator('[aria-current="step"]')).to_have_text("1 Firms plan")

        page.goto(file.as_uri() + "?view=desk&bank=5&net_cascades=false&zeta=1")
        tax = page.get_by_role("row", name="Bank 11").get_by_role("cell").nth(4)
        expect(tax).to_have_text(f"{run('srt', 40).central_bank.quote(5, 11, 5).rate:.3%}")
        expect(page.get_by_role("alert")).to_contain_text("zeta=1 needs the live dashboard")
        enter(page, "Amount", "6")
        expect(page.locator(".desk .notice")).to_contain_text("other than 5 needs the live")
        press(page, "Three economies")
        gross = frame(opened("net_cascades=false"), "srt", 40)["loss"]
        expect(expected_loss(page, "srt")).to_have_text(f"{gross:,.2f}")
        press(page, "Many runs")
        expect(page.get_by_role("group", name="Levy: Volume")).to_contain_text(" of 2")
        assert_accessible(page)

        page.get_by_role("button", name="Start the lesson").click()
        press(page, "Nothing")
        press(page, "Next")
        page.reload()
        expect(page.get_by_text("Question 2 of")).to_be_visible()
        press(page, "Back")
        expect(page.locator(".verdict")).to_contain_text("You said “Nothing”")
        assert_accessible(page)
    assert complaints == []


def test_a_lesson_goes_on_under_each_rule_that_it_has_room_for(new_window, teacher, monkeypatch):
    link, file = "max_steps=30&step=30&initial_equity=3&resolution=closure", teacher / "lesson.html"

    file.write_bytes(offline_file.export(link).content)
    with new_window(offline=True) as context:
        page = context.new_page()
        page.goto(file.as_uri() + "?step=29")
        choice = page.get_by_role("combobox", name="After a default")
        choice.select_option("stop")
        expect(panel(page, "none")).to_contain_text("Crisis in step")
        page.wait_for_url(re.compile("resolution=stop"))
        page.reload()
        press(page, "More controls")
        expect(choice).to_have_value("stop")
        for rule in "bailin", "closure":
            choice.select_option(rule)
            steps = [c.step for c in run("none", 30, initial_equity=3, resolution=rule).crises]
            calm = max(set(range(30)) - set(steps))
            page.get_by_label("Timeline").fill(str(calm))
            count = sum(step < calm for step in steps)
            expect(panel(page, "none")).to_contain_text(f"in {counted(count, 'crisis', 'crises')}")
        press(page, "Many runs")
        expect(page.get_by_role("figure", name="No tax: Unemployment")).to_contain_text("mean")

        monkeypatch.setattr(offline_file, "MAX_BYTES", file.stat().st_size * 2 // 3)
        file.write_bytes(offline_file.export(link).content)
        page.goto(file.as_uri() + "?resolution=bailin&net_cascades=false")
        expect(page.get_by_role("alert")).to_contain_text("net_cascades=false needs the live")
        expect(choice).to_have_value("bailin")


def test_a_lessons_link_can_name_a_mix_with_a_plus(new_window, teacher):
    link, file = "?panel2=srt+concentration&tax=srt+concentration", teacher / "lesson.html"
    file.write_bytes(offline_file.export(f"{link}&max_steps=2").content)
    with new_window(offline=True) as context:
        page = context.new_page()
        for query in "", link:
            page.goto(file.as_uri() + query)
            shown = page.locator(".economy.alone")
            expect(shown).to_have_attribute("aria-label", "SRT + concentration")
            expect(page.get_by_role("alert")).to_have_count(0)


def test_a_lesson_gives_up_stops_to_fit_and_is_refused_if_it_cannot(teacher, monkeypatch, capsys):
    link = "max_steps=3&step=1&n_banks=6"
    whole = len(offline_file.export(link).content)
    monkeypatch.setattr(offline_file, "MAX_BYTES", whole - 1)
    assert len(offline_file.export(link).content) < whole

    monkeypatch.setattr(offline_file, "MAX_BYTES", 1000)
    assert main(["dashboard", "--export", "lesson.html", "--link", link]) == 2
    assert "lower max_steps or n_banks" in capsys.readouterr().err
    assert not list(teacher.glob("*.html"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--export lesson.txt", "must end in .html"),
        ("--export lesson.html --port 1", "--port has no effect"),
        ("--export lesson.html --link ?zeta=-1", "zeta must be a number"),
        ("--export lesson.html --link ?step=x", "step must be a whole number"),
        ("--export lesson.html --policy teachers_own:Levy", "no panel shows Levy"),
        ("--port 0 --resolution teachers_own:Levy", "not a subclass of Resolution"),
        ("--port 0 --resolution closure", "use --link resolution=closure"),
        ("--port 0 --policy teachers_own:Nothing", "cannot import"),
    ],
)
def test_bad_options_get_one_line(teacher, capsys, options, message):
    assert main(["dashboard", *options.split()]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line


def test_the_example_notebook_runs_and_its_dashboard_plays(new_window):
    from jupyter_client.manager import run_kernel

    cells = json.loads(NOTEBOOK.read_text("utf-8"))["cells"]
    with run_kernel(startup_timeout=120) as kernel, new_window() as window:
        page, said = window.new_page(), []
        for cell in cells:
            if cell["cell_type"] == "code":
                reply = kernel.execute_interactive("".join(cell["source"]), output_hook=said.append)
                assert reply["content"]["status"] == "ok", reply["content"]
        contents = [message["content"] for message in said]
        [shown] = [c["data"] for c in contents if "execution_count" in c and "data" in c]
        widget = shown["application/vnd.jupyter.widget-view+json"]["model_id"]
        state = next(c["data"]["state"] for c in contents if c.get("comm_id") == widget)

        def ask(action, details):
            request = {"number": uuid.uuid4().int, "action": action, "details": details}
            data = {"method": "custom", "content": {"event": "request", "data": request}}
            content = {"comm_id": widget, "data": data}
            kernel.shell_channel.send(kernel.session.msg("comm_msg", content))
            while (answer := kernel.get_iopub_msg(timeout=120))["msg_type"] != "comm_msg":
                pass
            return json.loads(answer["content"]["data"]["content"]["args"][0])

        page.expose_function("ask", ask)
        page.evaluate(HOLD_FRAME, state["frame"]["page"])
        inside = page.frame_locator("iframe")
        [printed] = [c["text"] for c in contents if c.get("name") == "stdout"]
        expect(expected_loss(inside, "Concentration charge")).to_have_text(printed.strip())
        inside.get_by_role("button", name="More controls").click()
        inside.get_by_role("button", name="Step", exact=True).click()
        expect(clock(inside)).to_have_text("51")

        # A class from a cell, which no worker can import.
        reply = kernel.execute_interactive(OWN_POLICY + OFFER)
        assert reply["content"]["status"] == "ok", reply["content"]
        screen = ask("open", {"query": "panel2=Levy&max_steps=5"})
        assert screen["economies"][1]["strength"] == "rate = 0.002"
        ask("view", {"view": "runs"})
        screen = ask("start_runs", {"text": "1", "step": 5})
        while screen["is_waiting"]:
            page.wait_for_timeout(200)
            screen = ask("refresh", {})
        assert (screen["runs"]["failure"], screen["runs"]["done"]) == ("", 1)
