"""Typed values and links."""

import pytest
from dashboard.tabs import frames, opened

from crisis_abm.dashboard.controls.fields import LIMITS
from crisis_abm.dashboard.controls.settings import Settings
from crisis_abm.dashboard.views.setup import setup
from crisis_abm.parameters import MAX_SEED, PARAMETERS
from crisis_abm.policies.catalogue import PRESETS


def following(query):
    settings = Settings()
    return settings, settings.follow_link(query)


def test_every_parameter_but_the_tax_has_one_control_with_its_help():
    form = Settings().form()
    controls = [(c["name"], c["help"]) for c in form["main"] + form["aftermath"] + form["more"]]
    expected = [(name, p.description) for name, p in PARAMETERS.items() if name != "tax"]
    assert sorted(controls) == sorted(expected)


def test_a_link_gives_back_the_same_values():
    settings = Settings()
    typed = {"seed": str(MAX_SEED), "ftt_rate": "1e-7", "net_cascades": "False", "wage": " 2 "}
    settings.enter(typed | {"zeta": repr(0.1 + 0.2)})
    for name, text in {"panel1": "surcharge", "panel1.from": "9", "panel3.zeta": "1"}.items():
        settings.enter_one(name, text)
    copy, faults = following(settings.link())
    assert (copy.economies(), faults, copy.errors) == (settings.economies(), [], {})
    assert copy.values["seed"] == MAX_SEED
    assert copy.values["net_cascades"] is False


# Each link as the second release wrote it, and the steps at which its three runs ended there.
@pytest.mark.parametrize(
    ("link", "ends"),
    [
        ("?seed=102", [87, 416, 100]),
        ("?seed=7&zeta=1&net_cascades=false", [75, 100, 190]),
        ("?seed=102&panel2=concentration&panel2.kappa=0.02&panel2.from=20", [87, 130, 100]),
        (
            "?seed=102&initial_equity=8&default_before_repayment=true&recovery_rate=0.2"
            "&panel1=surcharge",
            [4, 116, 210],
        ),
    ],
)
def test_a_released_link_opens_the_same_runs(link, ends):
    tab = opened(link)
    screen = tab.answer("refresh")
    assert (screen["link"], screen["link_faults"], screen["aftermath"]) == (link, [], None)
    assert [len(frames(tab, label)) - 1 for label in tab.settings.economies()] == ends


@pytest.mark.parametrize("text", ["", "many", "nan", "inf", "-1", "2.5", "0,5", "true", "9" * 5000])
def test_a_bad_entry_is_refused_and_the_good_ones_are_kept(text):
    settings = Settings()
    settings.enter({"n_banks": text, "zeta": "0.5"})
    assert list(settings.errors) == ["n_banks"]
    assert settings.errors["n_banks"].startswith("n_banks must be a whole number from 2 to 50")
    assert len(settings.errors["n_banks"]) < 120
    assert (settings.values["n_banks"], settings.values["zeta"]) == (20, 0.5)


@pytest.mark.parametrize("name", LIMITS)
def test_sizes_stop_at_what_a_shared_server_can_carry(name):
    assert following(f"{name}={LIMITS[name]}")[0].errors == {}
    assert list(following(f"{name}={LIMITS[name] + 1}")[0].errors) == [name]


def test_an_entry_that_clashes_with_another_is_taken_once_that_one_gives_way():
    settings, *_ = following("n_banks=3&zeta=1")
    assert "lower credit_applications" in settings.errors["n_banks"]
    assert (settings.values["n_banks"], settings.values["zeta"]) == (20, 1)
    settings.enter({"credit_applications": "2"})
    assert (settings.values["n_banks"], settings.errors) == (3, {})


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [("zeta", "0,05", 0.05), ("zeta", "0,050", 0.05), ("n_workers", "2,000", 2000)],
)
def test_a_comma_is_read_where_it_has_one_meaning(name, text, value):
    assert following(f"{name}={text}")[0].values[name] == value


def test_a_share_can_be_in_per_cent_and_an_amount_cannot():
    settings = Settings()
    settings.enter({"ftt_rate": "0.7%", "wage": "50%"})
    assert (settings.values["ftt_rate"], list(settings.errors)) == (0.007, ["wage"])


def test_a_key_that_another_site_added_is_named_alone():
    assert following("fbclid=abc&step=3")[1] == ["unknown parameter 'fbclid'"]


def test_a_comma_with_two_meanings_is_refused():
    assert "could be 1500 or 1.500" in following("initial_equity=1,500")[0].errors["initial_equity"]


@pytest.mark.parametrize(
    ("entry", "fault"),
    [
        ("sead=4", "did you mean 'seed'"),
        ("panel2=vat", "panel2 must be none, ftt, srt,"),
        ("panel2=examples.own_tax:Tax", "panel2 must be none, ftt, srt,"),
        ("panel2.kappa=1", "unknown parameter 'panel2.kappa'"),
        ("panel1.from=5", "panel1 has no policy"),
        ("panel4=srt", "unknown parameter 'panel4'"),
    ],
)
def test_what_has_no_control_is_reported_for_the_link_as_a_whole(entry, fault):
    settings, [reported] = following(f"{entry}&seed=5&view=desk&tax=srt")
    assert fault in reported
    assert settings.link() == "?seed=5"


def test_a_strength_is_the_panels_own_or_else_the_pages():
    settings, _ = following("panel2.zeta=1&panel2=srt&zeta=0.5&kappa=2&panel1=limit")
    strengths = {label: dict(economy.strengths) for label, economy in settings.economies().items()}
    assert strengths == {
        "limit": {"exposure_limit": 0.25},
        "srt": {"zeta": 1},
        "srt-3": {"zeta": 0.5},
    }
    form = settings.form()
    assert [c["name"] for c in form["main"] + form["more"] if "warning" in c] == ["kappa"]


@pytest.mark.parametrize("plus", ["+", "%2B", "%20", "-"])
def test_a_mix_can_be_written_with_a_plus_or_a_hyphen(plus):
    settings, faults = following(f"panel2=srt{plus}concentration&panel2.kappa=0.5")
    model = settings.economies()["srt-concentration"].build()
    assert (model.parameters.tax, model.parameters.kappa, faults) == ("srt+concentration", 0.5, [])
    assert settings.link() == "?seed=102&panel2=srt-concentration&panel2.kappa=0.5"


@pytest.mark.parametrize("preset", PRESETS.values(), ids=PRESETS)
def test_a_panel_can_show_whatever_the_catalogue_lists(preset):
    settings = Settings()
    settings.enter_one("panel1", preset.name)
    parameters = settings.economies()[preset.name_in_links].build().parameters
    assert {name: getattr(parameters, name) for name in preset.settings} == preset.settings
    _, *strengths, _ = settings.form()["panels"][0]
    assert [field["label"] for field in strengths] == [policy.label for policy in preset.policies]


def test_restoring_the_defaults_keeps_the_seed_and_clears_the_errors():
    settings, *_ = following("seed=5&zeta=1&wage=none&panel1=srt")
    settings.restore_defaults()
    assert (settings.link(), settings.errors) == ("?seed=5", {})


def test_a_refused_strength_goes_by_the_label_beside_it():
    form = following("panel2.ftt_rate=x&panel2.from=0")[0].form()
    _, rate, start = (control["error"] for control in form["panels"][1])
    assert rate.startswith("Tax rate must be a number")
    assert start.startswith("From step must be a whole number")


def test_a_panel_shows_any_mix_under_its_own_title():
    query = (
        "?seed=102&panel2=mix&panel2.title=Owls&panel2.kappa=0.01&panel2.exposure_limit=0.3"
        "&panel2.net_risk=false&panel3=mix"
    )
    settings, faults = following(query)
    assert (faults, settings.link()) == ([], query)
    _, mixed, all_off = (economy.build().parameters for economy in settings.economies().values())
    assert (mixed.tax, mixed.kappa, mixed.exposure_limit) == ("concentration", 0.01, 0.3)
    assert (mixed.net_risk, all_off.tax, all_off.exposure_limit) == (False, "none", 0)
    assert [(shown["name"], shown["caption"]) for shown in setup(settings)["economies"][1:]] == [
        ("Owls", "Concentration charge 0.01 + Exposure limit 0.3."),
        ("A mix", "Every policy is off."),
    ]
