"""What the browser can ask about the runs. No answer depends on the tab, or changes anything."""

from collections.abc import Mapping
from typing import Any

from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.controls.fields import LIMITS
from crisis_abm.dashboard.lesson import contents
from crisis_abm.dashboard.runs.recordings import STEPS_PER_PIECE, library
from crisis_abm.dashboard.runs.scheduler import deadline
from crisis_abm.dashboard.views import aftermath, cascades, desk, frames, stages
from crisis_abm.errors import InputError
from crisis_abm.model import CrisisModel
from crisis_abm.validation import Parameter

STEP = Parameter("step", 0, "", "", 0, LIMITS["max_steps"])
STAGE = Parameter("stage", 0, "", "", 0, len(CrisisModel.STAGES))
PIECE = Parameter("piece", 0, "", "", 0, LIMITS["max_steps"] // STEPS_PER_PIECE)


def moment(step: int, stage: int) -> tuple[int, int]:
    """Check a step and a stage that the browser sent, and return them. Stage 0 is a whole step."""
    if stage and not step:
        raise InputError("step 0 has no stages")
    return STEP.check(step), STAGE.check(stage)


class Questions:
    """Each method `about_<action>` is a question. Its `run` is the key of one of the economies."""

    def __init__(self, economies: Mapping[str, Economy]) -> None:
        self._economies = {economy.key: economy for economy in economies.values()}

    def about_piece(self, run: str, number: int, lead: int = 0) -> dict[str, Any]:
        """Return piece `number` of the run's frames. The tab has `lead` steps left to play."""
        number, due = PIECE.check(number), deadline(lead)
        with library.borrow(self._economy(run)) as recording:
            piece = recording.piece(number, due)
        if piece is None:
            raise InputError(f"the run has no piece {number}")
        return {"frames": piece}

    def about_stages(self, run: str, step: int) -> dict[str, Any]:
        """Return a frame for each stage of `step`, with a caption on what the stage did."""
        step, _ = moment(step, 1)
        with library.borrow(self._economy(run)) as recording:
            return {"frames": frames.pack(stages.stage_frames(recording.model_at, step))}

    def about_what_if(self, run: str, step: int, bank: int, stage: int = 0) -> dict[str, Any]:
        """Return the cascade if `bank` failed at that moment. A failed economy has none."""
        at, bank = moment(step, stage), self._bank(run, bank)
        with library.borrow(self._economy(run)) as recording:
            model = recording.model_at(*at)
            if aftermath.has_failed(model):
                return {"cascade": None}
            crisis = cascades.what_if(model, bank)
            lost = cascades.percent_lost(crisis, model.ledger.banks["equity"])
        return {"cascade": cascades.replay(crisis, is_real=False) | {"percent_lost": lost}}

    def about_desk(
        self, run: str, step: int, bank: int | None = None, amount: str = "5", stage: int = 0
    ) -> dict[str, Any]:
        """Return every lender's quote at that moment for a loan of `amount` to `bank`."""
        at, borrower = moment(step, stage), None if bank is None else self._bank(run, bank)
        with library.borrow(self._economy(run)) as recording:
            return desk.desk(recording.model_at(*at), borrower, amount)

    def about_lesson(self) -> dict[str, Any]:
        """Return the whole lesson. Its runs are its own, whatever the tab's settings."""
        return contents.for_page()

    def _economy(self, run: str) -> Economy:
        if run not in self._economies:
            raise InputError("that run is not one of this tab's")
        return self._economies[run]

    def _bank(self, run: str, bank: int) -> int:
        n_banks = dict(self._economy(run).parameters)["n_banks"]
        return Parameter("bank", 0, "", "", 0, n_banks - 1).check(bank)
