"""Put a `BankingSystem` together from layouts: one table of loans, totals, or several layers."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from crisis_abm.analysis.estimate import Remainder, maximum_entropy_network, remainder_after
from crisis_abm.analysis.layers import stack_layers
from crisis_abm.analysis.system import BankingSystem
from crisis_abm.errors import InputError
from crisis_abm.files import plausibility
from crisis_abm.files.layout.infer_layout import infer_layouts, infer_loan_layout
from crisis_abm.files.layout.panels import at_period
from crisis_abm.files.layout.table import Layouts
from crisis_abm.files.notes import Notes
from crisis_abm.files.opening.sources import Upload, open_table, open_tables
from crisis_abm.files.options import METHODS, Options, option
from crisis_abm.files.reading.banks import Banks
from crisis_abm.files.reading.network import (
    Network,
    read_known,
    read_network,
    read_totals,
    with_capital,
)
from crisis_abm.files.text import counted, printable
from crisis_abm.files.units import stated_unit, unit_mismatch


def layouts_of(exposures: Any, banks: Any, options: Options, notes: Notes) -> Layouts:
    """Open the two sources that `load` takes, and return what their columns mean."""
    return infer_layouts(*open_tables(exposures, banks, options, notes), options, notes)


def build_system(
    layouts: Layouts, period: Any, known: Any, gross: bool, options: Options, notes: Notes
) -> BankingSystem:
    """Read one `period` of the layouts, warn of implausible numbers, and return the system."""
    layouts = at_period(layouts, period, options, notes)
    network = _network(layouts, known, options, notes)
    network = plausibility.check(network, layouts, gross, options, notes)
    return BankingSystem(network, options, notes, gross)


def _network(layouts: Layouts, known: Any, options: Options, notes: Notes) -> Network:
    if options.reconstruct:
        rest, banks = read_remainder(layouts, known, options, notes)
        owed = maximum_entropy_network(rest)
        return Network(owed, with_capital(banks, owed, notes), METHODS[0])
    if known is not None:
        raise InputError(f"{option('known')} applies only with {option('reconstruct', True)}")
    return read_network(layouts, options, notes)


def read_remainder(
    layouts: Layouts, known: Any, options: Options, notes: Notes
) -> tuple[Remainder, Banks]:
    """Read the totals and `known` exposures. Returns what is left to estimate, and the banks."""
    totals, banks = read_totals(layouts, options, notes)
    fixed = None
    if known is not None:
        file_notes = Notes()
        grids = open_table(known, "known", options, file_notes)
        layout = infer_loan_layout(grids, banks.register, options, file_notes)
        period = options.period if "period" in layout.columns else None
        layout = at_period(Layouts(layout, layout), period, options, file_notes).exposures
        fixed = read_known(layout, banks.register, options, file_notes)
        file_notes.state("known", f"{counted(fixed.nnz, 'exposure')} held fixed, from {layout}")
        unit = stated_unit(layout, "amount" if "amount" in layout.columns else None)
        doubt = unit_mismatch("the known exposures", unit, banks.unit)
        if doubt and options.amount_scale == 1:
            file_notes.warn(doubt)
        notes.absorb(file_notes)
    elif options.direction:
        notes.warn(f"{option('direction')} had no effect: totals have none")
    return remainder_after(totals, banks, fixed, options.rescale, notes), banks


def build_layered_system(
    first: Any, more: Any, banks: Any, known: Any, gross: bool, options: Options, notes: Notes
) -> BankingSystem:
    """Read the exposures in `first` and in each of `more`, and return a system of these layers."""
    if "layer" in options.columns or known is not None or banks is None:
        raise InputError(
            f"{option('layers')} needs a table of banks of its own, and goes with neither a layer "
            f"column nor {option('known')}"
        )
    if not isinstance(more, Mapping):
        sources = more if isinstance(more, list | tuple) else [more]
        more = [(_layer_name(source, place), source) for place, source in enumerate(sources, 2)]
    named = [(_layer_name(first, 1), first), *(more.items() if isinstance(more, Mapping) else more)]
    networks: dict[str, Network] = {}
    for place, (name, source) in enumerate(named, 1):
        file_notes = Notes()
        layouts = layouts_of(source, banks, options, file_notes)
        layouts = at_period(layouts, options.period, options, file_notes)
        name = f"{name} ({place})" if str(name) in networks else str(name)
        networks[name] = _network(layouts, None, options, file_notes)
        plausibility.check_units(layouts, options, file_notes)
        notes.absorb(file_notes)
    # Advice on turning the last layer round need not hold for the others.
    layouts = layouts._replace(exposures=replace(layouts.exposures, how_to_turn=""))
    network = plausibility.check(stack_layers(networks), layouts, gross, options, notes)
    notes.state("added_up", f"{len(networks)} layers into the whole network")
    return BankingSystem(network, options, notes, gross)


def _layer_name(source: Any, place: int) -> str:
    path = source.name if isinstance(source, Upload) else source
    return printable(Path(path).stem) if isinstance(path, str | os.PathLike) else f"layer {place}"
