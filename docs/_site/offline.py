"""The build fails if a page or a style sheet loads anything that is not a file of the site."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from sphinx.application import Sphinx
from sphinx.util import logging

STYLE_ADDRESS = re.compile(r"""(?:url\(\s*["']?|@import\s*["'])([^"')]+)""")


class LoadedAddresses(HTMLParser):
    """What a browser fetches to show a page. A link that the reader may follow is not fetched."""

    def __init__(self, page: str) -> None:
        super().__init__()
        self.found: list[str] = []
        self.feed(page)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in attrs:
            if name in ("src", "data", "poster") or (name == "href" and tag != "a"):
                self.found.append(value or "")
            elif name == "srcset":
                self.found += [choice.split()[0] for choice in (value or "").split(",")]
            elif name == "style":
                self.found += STYLE_ADDRESS.findall(value or "")

    def handle_data(self, data: str) -> None:
        if self.lasttag == "style":
            self.found += STYLE_ADDRESS.findall(data)


def loads(site: Path) -> Iterator[tuple[Path, str]]:
    for page in site.rglob("*.html"):
        for address in LoadedAddresses(page.read_text("utf-8")).found:
            yield page, address
    for sheet in site.rglob("*.css"):
        for address in STYLE_ADDRESS.findall(sheet.read_text("utf-8")):
            yield sheet, address


def is_inside(site: Path, file: Path, address: str) -> bool:
    parts = urlsplit(address)
    if parts.scheme or parts.netloc:
        return parts.scheme == "data"
    target = (file.parent / unquote(parts.path)).resolve()
    return target.is_relative_to(site) and target.exists()


def check(app: Sphinx, failure: Exception | None) -> None:
    if failure is not None:
        return
    site = Path(app.outdir).resolve()
    for file, address in loads(site):
        if not is_inside(site, file, address):
            fault = f"{file.relative_to(site)} loads {address}, which is no file of the site."
            logging.getLogger(__name__).error(fault)
            app.statuscode = 1


def setup(app: Sphinx) -> None:
    app.connect("build-finished", check, priority=900)  # after the theme has written its files
