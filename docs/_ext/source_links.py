"""Make a link to a function work on the site, as it does in the repository.

A page writes `[plan](../crisis_abm/agents/firm.py#plan)`. On the site, that leads to the function's
source on the page `reference/code`. A function that no longer exists fails the build.
"""

import re
from pathlib import Path

LINK = re.compile(r"\]\((?:\.\./)+(crisis_abm/[\w/]+\.py)#([\w.]+)\)")
PAGE = "reference/code"


def heading(path, function):
    return f"{function} in {path.removeprefix('crisis_abm/')}"


def on_site(link):
    anchor = re.sub(r"[./]", "", heading(*link.groups())).replace(" ", "-").lower()
    return f"](/{PAGE}.md#{anchor})"


def listing(docs: Path):
    """Every function that a page links to, as Markdown."""
    pages = [page for page in docs.rglob("*.md") if "_build" not in page.parts]
    linked = sorted({link for page in pages for link in LINK.findall(page.read_text("utf-8"))})
    return "".join(
        f"\n## `{heading(path, function)}`\n\n"
        f"```{{literalinclude}} /../{path}\n:pyobject: {function}\n:dedent:\n```\n"
        for path, function in linked
    )


def on_read(app, page, source):
    source[0] = LINK.sub(on_site, source[0])
    if page == PAGE:
        source[0] += listing(Path(app.srcdir))


def setup(app):
    app.connect("source-read", on_read)
    app.connect("env-get-outdated", lambda *_: [PAGE])
    return {"parallel_read_safe": True}
