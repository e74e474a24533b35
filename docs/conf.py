"""Sphinx's settings for the manual, which `python3 bootstrap.py docs` builds."""

import sys
from pathlib import Path

from gpuspec import __version__

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "gpuspec"
release = __version__
extensions = [
    "myst_parser",
    "code_blocks",
    "command_reference",
    "equations",
    "offline",
    "python_reference",
]
exclude_patterns = ["_site"]

myst_enable_extensions = ["colon_fence", "deflist", "dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # it would turn the -- of an option into a dash
highlight_language = "text"
add_module_names = False
maximum_signature_line_length = 88
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"gpuspec {release}"
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # it fetches each page, which browsers refuse from file://
