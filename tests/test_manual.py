"""The manual says what the code does. `make docs` runs the tutorials and checks the links."""

import importlib
import pkgutil
import re
import runpy
import shlex
from pathlib import Path

import pytest

import crisis_abm
from crisis_abm import CrisisModel, cli
from crisis_abm.experiments import league, store
from crisis_abm.files import layout
from crisis_abm.parameters import PARAMETERS
from crisis_abm.risk import ExposureNetwork

ROOT = Path(__file__).parents[1]
CLASSES = "policy", "household_class", "firm_class", "bank_class"
DEFINITIONS = runpy.run_path(str(ROOT / "docs" / "_ext" / "definitions.py"))


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def names_in(name):
    return set(re.findall(r"`(\w+)`", page(name)))


@pytest.mark.parametrize("name", ["your-data", "stress-tests"])
def test_the_examples_print_what_is_shown(name, capsys, monkeypatch):
    monkeypatch.chdir(ROOT / "examples" / "data")
    examples = re.findall(r"(?s)```console\n\$ crisis-abm (.*?)\n(.*?)```", page(f"how-to/{name}"))
    assert len(examples) >= 4
    for command, shown in examples:
        assert cli.main(shlex.split(command)) == 0
        printed = " ".join(capsys.readouterr().out.split())
        for passage in shown.split("...\n"):
            assert " ".join(passage.split()) in printed


@pytest.mark.parametrize("name", ["your-data", "stress-tests"])
def test_the_python_examples_run(name, monkeypatch):
    monkeypatch.chdir(ROOT / "examples" / "data")
    [code] = re.findall(r"(?s)```python\n(.*?)```", page(f"how-to/{name}"))
    exec(code, variables := {})
    assert "<table" in variables["page"]


def test_every_command_that_is_shown_can_be_parsed():
    texts = [path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]]
    blocks = [block for text in texts for block in re.findall(r"(?s)```sh\n(.*?)```", text)]
    blocks += [command.example for command in cli.COMMANDS.values()]
    lines = re.findall(r"(?m)^crisis-abm (.*)", "\n".join(blocks).replace("\\\n", " "))
    assert len(lines) > 30
    for line in lines:
        assert cli._parse(shlex.split(line, comments=True)).execute, line


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_help_ends_with_an_example(name, capsys):
    with pytest.raises(SystemExit):
        cli.main([name, "--help"])
    assert capsys.readouterr().out.splitlines()[-1].startswith(f"  crisis-abm {name} ")


def test_the_list_of_parameters_is_as_they_are_declared():
    entries = DEFINITIONS["parameter_list"]().strip().split("\n\n")
    assert [entry.split("`")[1] for entry in entries] == list(PARAMETERS)
    assert entries[1] == (
        "`zeta` ζ\n: Share of a loan's added systemic loss that is taxed. The default is `0.02`, "
        "as in the paper. Allowed: 0 to 100."
    )


def test_no_list_of_reading_rules_is_left_out():
    names = [module.name for module in pkgutil.iter_modules(layout.__path__)]
    modules = {name: importlib.import_module(f"{layout.__name__}.{name}") for name in names}
    with_rules = {name for name, module in modules.items() if hasattr(module, "RULES")}
    assert with_rules == set(DEFINITIONS["DECISIONS"].values())


def test_every_stored_column_is_described():
    assert set(store.SCHEMA.names) - names_in("reference/formats") <= {*PARAMETERS, *CLASSES}


def test_every_measure_is_described():
    model = CrisisModel(
        resolution="closure", max_steps=1, collect_risk=True, collect_costs=True, collect_banks=True
    )
    model.run_model()
    recorded = [*model.datacollector.model_vars, *model.datacollector.tables["banks"]]
    measures = [name.replace("gross_", "net_") for name in league.ALL_MEASURES]
    assert {*recorded, *measures} <= names_in("reference/measures")


@pytest.mark.parametrize("package", ["", ".analysis", ".experiments", ".risk"])
def test_every_public_name_is_in_the_reference(package):
    module = importlib.import_module(f"crisis_abm{package}")
    listed = re.findall(r":: ([\w.]+)", page("reference/api"))
    assert {f"{module.__name__}.{name}" for name in module.__all__} <= set(listed)


def test_the_worked_debtrank():
    network = ExposureNetwork([[0, 5, 0], [0, 0, 8], [0, 0, 0]], [10, 10, 10])
    assert f"/ 13 = {network.debtranks()[0]:.2f}." in page("model")


def test_the_version_is_cited_and_in_the_changelog():
    assert f"\nversion: {crisis_abm.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {crisis_abm.__version__}\n" in page("reference/changelog")
