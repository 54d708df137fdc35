"""Time the model against an earlier commit, and against its targets.

    python batch/benchmarks/model.py [--baseline COMMIT] [PART ...]

The two versions take turns, so run it in a clone, on an idle machine. All parts together take about
ten minutes. It exits with 1 on a miss.
"""

import argparse
import itertools
import math
import platform
import sys
import tempfile
import threading
import time
from operator import methodcaller
from pathlib import Path

import mesa
import psutil
from versions import ROOT, Version, in_turns, unpack

from crisis_abm import CompiledPolicy, CrisisModel, Policy
from crisis_abm._system.cores import available_cores
from crisis_abm._warm_up import warm_up
from crisis_abm.experiments import run_experiment

RELEASE = "5e212d7"  # the last release
MOST = 1.1  # a task may take this many times as long as in the baseline
misses = []


def report(name, shown, target="", met=True):
    verdict = "" if not target else "met" if met else "MISSED"
    print(f"{name:44}{shown:36}{target:12}{verdict}".rstrip(), flush=True)
    if not met:
        misses.append(name)


def show(seconds):
    return f"{seconds:.1f} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"


class Race:
    """This version against its baseline."""

    def __init__(self, commit):
        self.baseline, self.ours = Version(unpack(commit)), Version(ROOT)

    def warm_up(self, job):
        in_turns([self.baseline, self.ours], [job])

    def run(self, name, jobs, most=MOST):
        before, now = in_turns([self.baseline, self.ours], jobs)
        shown = f"{show(before)} -> {show(now)}: {now / before:.2f} x"
        report(name, shown, f"<= {most} x", now <= most * before)


def runs(n_seeds, **arguments):
    return [methodcaller("task", "step", run_seed=seed, **arguments) for seed in range(n_seeds)]


def steps(race):
    race.warm_up(*runs(1, tax="srt"))
    race.run("Untaxed step", runs(200, tax="none"))
    race.run("SRT step, zeta = 0.02", runs(80, tax="srt"))
    race.run("SRT step, zeta = 1", runs(8, tax="srt", zeta=1))
    large = {"n_firms": 1000, "n_workers": 13_000, "initial_equity": 150}
    race.run("Untaxed step, 10 x firms and households", runs(8, tax="none", **large))


def with_banks(n_banks):
    """Firms and workers grow with the banks, or no bank would need to borrow."""
    size = {"n_banks": n_banks, "n_firms": 5 * n_banks, "n_workers": 65 * n_banks}
    return {"tax": "srt", "max_steps": 40, **size}


class Runs:
    """One seed after another at one size, a step at a time."""

    def __init__(self, n_banks):
        arguments = with_banks(n_banks)
        self._models = (CrisisModel(run_seed=seed, **arguments) for seed in itertools.count())
        self.model, self.seconds, self.steps = next(self._models), 0.0, 0

    def step(self):
        if not self.model.running:
            self.model = next(self._models)
        start = time.perf_counter()
        self.model.step()
        self.seconds += time.perf_counter() - start
        self.steps += 1


def banks(race):
    race.warm_up(*runs(1, tax="srt"))
    race.run("SRT step, 100 banks, first 40 steps", runs(3, **with_banks(100)))
    warm_up()
    sizes = {n_banks: Runs(n_banks) for n_banks in (50, 100, 200, 400)}
    while sizes[400].model.running:  # the others keep pace, as a machine's speed drifts
        sizes[400].step()
        for size in sizes.values():
            while size.seconds < 0.1 * sizes[400].seconds:
                size.step()
    seconds = {}
    for n_banks, size in sizes.items():
        while size.model.running:  # whole runs only, since the first steps are the slowest
            size.step()
        seconds[n_banks] = size.seconds / size.steps
        report(f"  {n_banks} banks", show(seconds[n_banks]))
    power = math.log(seconds[400] / seconds[50], 8)
    report("  growth from 50 to 400", f"B^{power:.2f}", "<= B^3", power <= 3)


def batch(n_seeds, *processes):
    """A job of one command for each of `processes`, which share these seeds of three modes."""

    def job(version):
        with tempfile.TemporaryDirectory() as folder:
            lines, share = [], n_seeds // len(processes)
            for number, count in enumerate(processes):
                file = Path(folder, f"{number}.toml")
                seeds = f"runs = {share}\nfirst_seed = {number * share}\n"
                file.write_text(seeds + "parameters.tax = ['none', 'ftt', 'srt']")
                lines.append(["batch", file, "--out", file.with_suffix(""), "--processes", count])
            return version.commands(*lines)[0], 3 * n_seeds

    return job


def stored(race):
    """Whole commands: starting up and storing the results count."""
    race.warm_up(batch(2, 1))
    race.run("A stored run, on two workers", [batch(300, 2)] * 2)
    workers, apart = in_turns([batch(300, 2), batch(300, 1, 1)], [lambda job: job(race.ours)] * 2)
    shown = f"{show(workers)} / {show(apart)} = {workers / apart:.2f}"
    report("Two workers / two separate commands", shown, "<= 1.05", workers <= 1.05 * apart)


def commands(race):
    compare = methodcaller("commands", ["compare", "--runs", 10])
    race.warm_up(compare)
    race.run("compare --runs 10", [compare] * 3)
    first = methodcaller("commands", ["run", "--tax", "srt"], compiling=True)
    race.run("The first run, with compiling", [first] * 2, most=1.3)


def quotes(race):
    def quote(borrower, lenders):
        return methodcaller("task", "quote", n_banks=5000, borrower=borrower, lenders=lenders)

    race.warm_up(quote(0, list(range(1, 20))))
    race.warm_up(quote(0, [1]))
    race.run("5,000 banks, one lender", [quote(bank, [bank + 1]) for bank in range(6)])
    race.run("5,000 banks, all lenders", [quote(0, list(range(1, 5000)))] * 2)


class PythonCharge(Policy):
    """The concentration charge, as a user would write it."""

    kappa = 0.01

    def charge(self, loan):
        before, after = max(0.0, loan.exposure), max(0.0, loan.exposure + loan.amount)
        return self.kappa * (after**2 - before**2) / loan.capital[loan.lender]


class CompiledCharge(PythonCharge, CompiledPolicy):
    pass


class CompiledSRT(CompiledPolicy):
    def charge(self, loan):
        return 0.02 * loan.added_risk


class CompiledLimit(CompiledPolicy):
    def max_interbank_loan(self, loan):
        return 0.25 * loan.capital[loan.lender] - loan.exposure


def policies(_):
    """They take turns seed by seed, so that a change in the machine's speed meets all alike."""
    rows = {
        "no policy": ({}, None),
        "SRT": ({"tax": "srt"}, "no policy"),
        "SRT on gross": ({"tax": "srt", "net_risk": False}, "no policy"),
        "concentration": ({"tax": "concentration"}, "no policy"),
        "exposure limit": ({"exposure_limit": 0.25}, "no policy"),
        "capital requirement": ({"capital_ratio": 0.105}, "no policy"),
        "capital and surcharge": ({"capital_ratio": 0.105, "surcharge_scale": 1}, "no policy"),
        "own concentration, in Python": ({"policy": PythonCharge}, "concentration"),
        "own concentration, compiled": ({"policy": CompiledCharge}, "concentration"),
        "own SRT, compiled": ({"policy": CompiledSRT}, "SRT"),
        "own exposure limit, compiled": ({"policy": CompiledLimit}, "exposure limit"),
    }
    elapsed, steps = dict.fromkeys(rows, 0.0), dict.fromkeys(rows, 0)
    for arguments, _ in rows.values():
        CrisisModel(run_seed=0, **arguments).step()  # compiles a user's policy
    for seed in range(20):
        for name, (arguments, _) in rows.items():
            model = CrisisModel(run_seed=seed, **arguments)
            start = time.process_time()
            model.run_model()
            elapsed[name] += time.process_time() - start
            steps[name] += model.steps
    step = {name: elapsed[name] / steps[name] for name in rows}
    for name, (_, against) in rows.items():
        ratio = step[name] / step[against or name]
        unit = "untaxed" if against in (None, "no policy") else "built-in"
        target = ("<= 2 x", ratio <= 2) if name.endswith("compiled") else ()
        report(f"Step, {name}", f"{1e3 * step[name]:.3f} ms = {ratio:.1f} x {unit}", *target)


def aftermath(race):
    """Runs that go on, against the same seeds up to their first crisis."""
    warm_up()
    for tax in "none", "srt":
        elapsed = dict.fromkeys(["stop", "closure", "bailout", "bailin"], 0.0)
        steps = dict.fromkeys(elapsed, 0)
        for seed, resolution in itertools.product(range(12), elapsed):
            model = CrisisModel(tax, run_seed=seed, resolution=resolution, max_steps=1000)
            start = time.process_time()
            model.run_model()
            elapsed[resolution] += time.process_time() - start
            steps[resolution] += model.steps
        stopping = elapsed.pop("stop") / steps["stop"]
        for resolution, seconds in elapsed.items():
            ratio = seconds / steps[resolution] / stopping
            shown = f"{show(ratio * stopping)} = {ratio:.2f} x stopping"
            report(f"Step, tax {tax}, {resolution}", shown, "<= 1.5 x", ratio <= 1.5)

    league = ["compare", "--policy", "all"]
    race.warm_up(methodcaller("commands", [*league, "--runs", 1]))
    before, _ = race.baseline.commands(league)
    for name, options in [("to the first crisis", []), ("in jobs", ["--resolution", "closure"])]:
        now, _ = race.ours.commands([*league, *options])
        shown = f"{show(before)} -> {show(now)}: {now / before:.2f} x"
        report(f"The league {name}", shown, "<= 1.5 x", now <= 1.5 * before)


def long_run(_):
    """What a run keeps, other than its collected rows and its crises, must not grow."""
    warm_up()
    model, megabytes = CrisisModel(run_seed=0, resolution="closure", max_steps=100_000), []
    while model.running:
        for _ in range(10_000):
            model.step()
        megabytes.append(psutil.Process().memory_info().rss / 1e6)
        for collected in [*model.datacollector.model_vars.values(), model.crises]:
            collected.clear()
    growth = megabytes[-1] / megabytes[1] - 1
    shown = f"{megabytes[-1]:.0f} MB, {growth:+.1%} since 20,000"
    report("Memory after 100,000 steps", shown, "< 2%", growth < 0.02)


def memory(_):
    def run():
        with tempfile.TemporaryDirectory() as folder:
            run_experiment({"runs": 4000}, folder, processes=2, progress=False)

    others, experiment = set(psutil.Process().children()), threading.Thread(target=run)
    experiment.start()
    megabytes = []
    while experiment.is_alive():
        try:
            workers = set(psutil.Process().children()) - others
            sizes = [worker.memory_info().rss / 1e6 for worker in workers]
        except psutil.NoSuchProcess:
            break
        megabytes.append(max(sizes, default=0))
        experiment.join(1)
    experiment.join()
    early, peak = max(megabytes[: len(megabytes) // 3]), max(megabytes)
    report("A worker's memory, peak over 2,000 runs", f"{peak:.0f} MB", "< 500 MB", peak < 500)
    growth = peak / early - 1
    report("  growth after the first third", f"{growth:.1%}", "< 5%", growth < 0.05)


if __name__ == "__main__":
    every_part = steps, banks, stored, commands, quotes, policies, aftermath, long_run, memory
    parts = {part.__name__: part for part in every_part}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}")
    parser.add_argument("--baseline", default=RELEASE, metavar="COMMIT", help=f"default {RELEASE}")
    options = parser.parse_args()
    names = [{"workers": "stored"}.get(name, name) for name in options.parts]  # its earlier name
    for unknown in set(names) - parts.keys():
        parser.error(f"there is no part {unknown!r}; choose from {', '.join(parts)}")
    race = Race(options.baseline)
    print(f"Python {platform.python_version()}, Mesa {mesa.__version__}, {available_cores()} cores")
    print(f"{options.baseline} -> the files as they are now", flush=True)
    for name in names or parts:
        parts[name](race)
    sys.exit(1 if misses else 0)
