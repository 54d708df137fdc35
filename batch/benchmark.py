"""Time the model against its targets: python batch/benchmark.py [PART ...]

The parts are steps, policies, banks, workers and memory. Run it on an idle machine. Together they
take about ten minutes. It exits with 1 on a miss.
"""

import platform
import statistics
import sys
import tempfile
import threading
import time

import mesa
import psutil

from crisis_abm import CompiledPolicy, CrisisModel, Policy
from crisis_abm.experiments import run_experiment
from crisis_abm.machine.cores import available_cores
from crisis_abm.warm_up import warm_up

misses = []


def report(name, shown, target="", met=True):
    print(
        f"{name:46}{shown:30}{target:12}{'' if not target else 'met' if met else 'MISSED'}",
        flush=True,
    )
    if not met:
        misses.append(name)


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def time_steps(n_runs, **arguments):
    """Seconds for a step, over whole runs, and for the yardstick, timed between those runs."""
    idle = mesa.Model()
    mesa.Agent.create_agents(idle, 1420)
    elapsed, steps, yardsticks = 0.0, 0, []
    for seed in range(n_runs):
        yardsticks += [seconds(idle.agents.shuffle_do, "step") for _ in range(10)]
        model = CrisisModel(run_seed=seed, **arguments)
        elapsed += seconds(model.run_model)
        steps += model.steps
    return elapsed / steps, statistics.median(yardsticks)


def steps():
    untaxed = None
    for name, n_runs, arguments, target in [
        ("Untaxed step", 100, {"tax": "none"}, 0.15),
        ("SRT step, zeta = 0.02", 60, {"tax": "srt"}, 0.5),
        ("SRT step, zeta = 1", 15, {"tax": "srt", "zeta": 1}, 1.5),
    ]:
        step, yardstick = time_steps(n_runs, **arguments)
        untaxed = untaxed or step
        shown = f"{1e3 * step:.3f} ms = {step / yardstick:.3f} x {1e3 * yardstick:.2f} ms"
        report(name, shown, f"<= {target} x", step <= target * yardstick)
    for name, equity in ("and the banks' equity", 150), ("on the same equity", 15):
        step, _ = time_steps(10, n_firms=1000, n_workers=13_000, initial_equity=equity)
        shown = f"{1e3 * step:.2f} ms = {step / untaxed:.1f} x untaxed"
        report(f"10 x firms, households, {name}", shown, "<= 12 x", step <= 12 * untaxed)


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


def policies():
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


def banks():
    """Firms and workers grow with the banks, or no bank would need to borrow.

    The first steps, in which the whole network is built, are far slower than the later ones.
    """
    for n_banks in 50, 100, 200:
        size = {"n_banks": n_banks, "n_firms": 5 * n_banks, "n_workers": 65 * n_banks}
        model = CrisisModel("srt", run_seed=0, **size)
        times = [seconds(model.step) for _ in range(20) if model.running]
        shown = (
            f"{1e3 * statistics.mean(times):.0f} ms; step {len(times)}: {1e3 * times[-1]:.0f} ms"
        )
        report(f"SRT step, {n_banks} banks, first {len(times)} steps", shown)


def run_stored(experiment, processes):
    with tempfile.TemporaryDirectory() as folder:
        run_experiment(experiment, folder, processes=processes, progress=False)


def workers():
    """The whole of `run_experiment`: starting the workers and storing the results count."""
    experiment = {"runs": 600, "parameters": {"tax": ["none", "ftt", "srt"]}}
    one, two = (1800 / seconds(run_stored, experiment, processes) for processes in (1, 2))
    shown = f"{two:.1f} / {one:.1f} runs/s = {two / one:.2f} x"
    report("Two workers against one", shown, ">= 1.8 x", two >= 1.8 * one)


def memory():
    experiment = threading.Thread(target=run_stored, args=({"runs": 10_000}, 2))
    experiment.start()
    megabytes = []
    while experiment.is_alive():
        try:
            sizes = [child.memory_info().rss / 1e6 for child in psutil.Process().children()]
        except psutil.NoSuchProcess:
            break
        megabytes.append(max(sizes, default=0))
        experiment.join(1)
    experiment.join()
    early, peak = max(megabytes[: len(megabytes) // 5]), max(megabytes)
    report("A worker's memory, peak over 5,000 runs", f"{peak:.0f} MB", "< 500 MB", peak < 500)
    growth = peak / early - 1
    report("  growth after the first 1,000", f"{growth:.1%}", "< 5%", growth < 0.05)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (steps, policies, banks, workers, memory)}
    if not set(sys.argv[1:]) <= parts.keys():
        sys.exit(__doc__)
    warm_up()
    print(f"Python {platform.python_version()}, Mesa {mesa.__version__}, {available_cores()} cores")
    for name in sys.argv[1:] or parts:
        parts[name]()
    sys.exit(1 if misses else 0)
