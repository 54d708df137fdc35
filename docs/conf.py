"""Settings for the manual's site. `make docs` builds it."""

import os
import sys
from pathlib import Path

import crisis_abm

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

from definitions import tables

project = "crisis-abm"
copyright = "the crisis-abm developers. MIT licence"
release = crisis_abm.__version__

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinxarg.ext",
    "mathml",
    "source_links",
]
exclude_patterns = ["_build"]
default_role = "code"
smartquotes = False  # or --seed would get a dash

myst_enable_extensions = ["deflist", "dollarmath", "substitution"]
myst_heading_anchors = 4
myst_substitutions = tables()

# A tutorial runs whenever its page is built, in a folder of its own, and any error fails the build.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 600
nb_execution_raise_on_error = True
nb_execution_show_tb = True
nb_output_stderr = "remove"  # the notice that the model is being compiled
os.environ["TQDM_DISABLE"] = "1"  # no progress bars in the notebooks
nb_merge_streams = True

add_module_names = False
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_inherit_docstrings = False
autodoc_preserve_defaults = True
autodoc_typehints = "none"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

copybutton_exclude = ".linenos, .gp, .go"  # copy a command without its prompt or its output
html_theme = "pydata_sphinx_theme"
html_title = f"crisis-abm {release}"
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_sourcelink = False
html_sidebars = {"index": []}
html_context = {"default_mode": "light"}  # the figures are drawn for a white page
html_theme_options = {"header_links_before_dropdown": 6, "navbar_end": [], "footer_end": []}
