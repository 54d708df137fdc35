"""Runs, recorded once for all tabs and sent to them in pieces."""

import contextlib
import pickle
import threading
from collections.abc import Iterator

from cachetools import LRUCache

from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.runs.scheduler import Scheduler
from crisis_abm.dashboard.views import frames
from crisis_abm.model import CrisisModel

STEPS_PER_PIECE = 32
STEPS_PER_CHECKPOINT = 128
MAX_BYTES = 300_000_000  # of all recordings together

# Measured with tracemalloc, and rounded up.
_BYTES_PER_AGENT = 800
_BYTES_PER_COLLECTED_STEP = 600
_BYTES_PER_CRISIS = 2000  # and 48 for each loan that it can hit, in its three cascades

_scheduler = Scheduler()


class Recording:
    """One economy's run, as far as anybody has asked for it."""

    def __init__(self, economy: Economy) -> None:
        self.lock = threading.Lock()
        self._economy = economy
        self.erase()

    def erase(self) -> None:
        """Forget all that was recorded, so that the next request starts from step 0."""
        self._pieces: list[str] = []
        self._checkpoints: dict[int, bytes] = {}  # pickled models, by step
        self._ahead: CrisisModel | None = None  # at the end of the last piece
        self._is_complete = False
        # Kept from the last question, since the next is often about the same step or a later one.
        self._inspected: CrisisModel | None = None
        self._inspected_at = (0, 0)  # whole steps, and stages of the next

    @property
    def n_bytes(self) -> int:
        """An estimate of the memory that it takes."""
        models = [model for model in (self._ahead, self._inspected) if model]
        stored = sum(map(len, self._pieces)) + sum(map(len, self._checkpoints.values()))
        return stored + sum(map(_size_of, models))

    def piece(self, number: int, due: float) -> str | None:
        """Return the packed frames from step `number` × STEPS_PER_PIECE on, or None past the end.

        `due` is when they are needed, on the clock of `time.monotonic`.
        """
        while number >= len(self._pieces):
            if self._is_complete:
                return None
            with _scheduler.turn(due):
                self._record_piece()
        return self._pieces[number]

    def model_at(self, step: int, stage: int = 0) -> CrisisModel:
        """Return the model after `step`, or after `stage` of its stages. Do not change it."""
        wanted = (step - 1, stage) if 0 < stage < len(CrisisModel.STAGES) else (step, 0)
        checkpoint = max((at for at in self._checkpoints if at <= wanted[0]), default=0)
        if not (self._inspected and (checkpoint, 0) <= self._inspected_at <= wanted):
            saved = self._checkpoints.get(checkpoint)
            self._inspected = pickle.loads(saved) if saved else self._build()
            self._inspected_at = checkpoint, 0
        model, (_, stages_done) = self._inspected, self._inspected_at
        while model.running and model.steps < wanted[0]:
            self._economy.step(model)
            stages_done = 0
        for _ in range(stages_done, wanted[1]):
            self._economy.step_stage(model)
        self._inspected_at = wanted
        return model

    def _build(self) -> CrisisModel:
        return self._economy.build(collect_costs=True)

    def _record_piece(self) -> None:
        if self._ahead is None:
            self._ahead = self._build()
        model = self._ahead
        recorded = [] if self._pieces else [frames.snapshot(model)]
        while model.running and len(recorded) < STEPS_PER_PIECE:
            self._economy.step(model)
            recorded.append(frames.snapshot(model))
            if model.steps % STEPS_PER_CHECKPOINT == 0:
                # A teacher's policy may hold what cannot be saved. Its run is replayed from step 0.
                with contextlib.suppress(pickle.PicklingError, AttributeError, TypeError):
                    self._checkpoints[model.steps] = pickle.dumps(model)
        self._pieces.append(frames.pack(frames.frames(recorded, model.parameters)))
        if not model.running:
            self._ahead, self._is_complete = None, True


def _size_of(model: CrisisModel) -> int:
    books = sum(table.nbytes for table in model.ledger)
    books += _BYTES_PER_CRISIS * len(model.crises)
    books += 48 * sum(len(crisis.gross.interbank_losses) for crisis in model.crises)
    return books + _BYTES_PER_AGENT * len(model.agents) + _BYTES_PER_COLLECTED_STEP * model.steps


class Library:
    """A cache of recordings, up to `max_bytes`. One that was dropped is made again, the same."""

    def __init__(self, max_bytes: int = MAX_BYTES) -> None:
        self._cache: LRUCache[Economy, Recording] = LRUCache(max_bytes, lambda r: r.n_bytes)
        self._lock = threading.Lock()

    @property
    def n_bytes(self) -> float:
        """An estimate of the memory that its recordings take."""
        return self._cache.currsize

    @contextlib.contextmanager
    def borrow(self, economy: Economy) -> Iterator[Recording]:
        """Lend the economy's recording for a `with` block, to one thread at a time."""
        with self._lock:
            recording = self._cache.setdefault(economy, Recording(economy))
        with recording.lock:
            try:
                yield recording
            except Exception:
                recording.erase()  # a model may have stopped halfway through a step
                raise
            finally:
                with self._lock:
                    self._cache.pop(economy, None)
                    if recording.n_bytes <= self._cache.maxsize:
                        self._cache[economy] = recording  # at its new size


library = Library()
