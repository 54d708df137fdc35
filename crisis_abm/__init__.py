"""Poledna and Thurner's systemic risk tax, as a Mesa model of households, firms and banks."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from crisis_abm.agents.bank import Bank
    from crisis_abm.agents.firm import Firm
    from crisis_abm.agents.household import Household
    from crisis_abm.central_bank import CentralBank
    from crisis_abm.errors import InputError
    from crisis_abm.model import CrisisModel
    from crisis_abm.policies.base import CompiledPolicy, Policy, Tax
    from crisis_abm.resolution import Resolution

__version__ = "0.2.0"
__all__ = [
    "Bank",
    "CentralBank",
    "CompiledPolicy",
    "CrisisModel",
    "Firm",
    "Household",
    "InputError",
    "Policy",
    "Resolution",
    "Tax",
]

_MODULES = {
    "Bank": "agents.bank",
    "CentralBank": "central_bank",
    "CompiledPolicy": "policies.base",
    "CrisisModel": "model",
    "Firm": "agents.firm",
    "Household": "agents.household",
    "InputError": "errors",
    "Policy": "policies.base",
    "Resolution": "resolution",
    "Tax": "policies.base",
}


def __getattr__(name: str) -> Any:
    # Mesa and Numba take seconds to import, and `crisis-abm --help` needs neither.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
