"""Files for the browser to save."""

import base64
import io
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.files.export import write_network
from crisis_abm.files.opening.sources import Upload
from crisis_abm.model import CrisisModel


def time_series(economies: Mapping[str, Economy], last_step: int) -> Upload:
    """Return the CSV of `crisis-abm run --series` for all the economies, up to `last_step`."""
    tables = {}
    for label, economy in economies.items():
        model = economy.build(collect_risk=True)
        while model.running and model.steps < last_step:
            economy.step(model)
        tables[label] = model.datacollector.get_model_vars_dataframe()
    table = pd.concat(tables, names=["tax"]).reset_index("tax")
    return as_csv(f"series-seed-{model.run_seed}.csv", table)


def network(model: CrisisModel, suffix: str, label: str = "none") -> list[Upload]:
    """Return the files of `crisis-abm run --network`, in the format of `suffix`.

    `label` names the economy in their names.
    """
    name = f"network-{label}-seed-{model.run_seed}-step-{model.steps}{suffix}"
    with tempfile.TemporaryDirectory() as folder:
        paths = write_network(model.interbank, Path(folder, name))
        return [Upload(path.name, path.read_bytes()) for path in paths]


def as_csv(name: str, table: pd.DataFrame) -> Upload:
    """Return `table` as a CSV file called `name`, without its index."""
    return Upload(name, table.to_csv(index=False).encode())


def for_browser(file: Upload) -> dict[str, str]:
    """Return a file's name and content in a form that JSON can carry."""
    return {"name": file.name, "base64": base64.b64encode(file.content).decode()}


def zipped(files: Sequence[Upload]) -> Upload:
    """Return one ZIP archive of these CSV files, named after the first."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.writestr(file.name, file.content)
    return Upload(files[0].name.replace(".csv", ".zip"), packed.getvalue())
