"""The ways to start a server, as arguments of `python -m`."""

DASHBOARD = ("crisis_abm", "dashboard", "--port", "0", "--no-browser")
SOLARA_RUN = (
    *("solara", "run", "--host", "127.0.0.1", "--port", "0", "--no-open", "--no-check-version"),
    *("--log-level-uvicorn", "info"),
)
PROXY = "lab.example"  # a name that the shared servers allow
