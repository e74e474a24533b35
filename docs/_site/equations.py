"""Equations become MathML as the site is built, so that a reader needs no script or font."""

from docutils import nodes
from math_core import LatexError, LatexToMathML
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

CONVERTER = LatexToMathML(allow_unreliable_rendering=True, fancy_error=False)
WORD_JOINER = "&#8288;"


def mathml(node: nodes.Element, display: bool) -> str:
    try:
        return CONVERTER.convert_with_local_state(node.astext(), displaystyle=display)
    except LatexError as error:
        logging.getLogger(__name__).warning(f"{error} in {node.astext()}", location=node)
        return ""


def write_inline(writer: HTML5Translator, node: nodes.math) -> None:
    """Word joiners keep a bracket or a comma on the line of its formula."""
    before = WORD_JOINER if writer.body[-1].endswith("(") else ""
    writer.body.append(before + mathml(node, display=False) + WORD_JOINER)
    raise nodes.SkipNode


def write_display(writer: HTML5Translator, node: nodes.math_block) -> None:
    writer.body += [writer.starttag(node, "div"), mathml(node, display=True), "</div>\n"]
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_inline, None), (write_display, None))
