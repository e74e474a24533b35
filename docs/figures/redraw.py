"""python docs/figures/redraw.py [NAME ...] redraws the figures of this folder, or the named ones.

NAME.png comes from examples/NAME.py, and tutorial.png from the tutorial's last block of Python.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

FIGURES = Path(__file__).resolve().parent
ROOT = FIGURES.parents[1]


def scripts() -> dict[str, str]:
    """The code that draws each figure, by the figure's name."""
    found = {path.stem: path.read_text("utf-8") for path in sorted(ROOT.glob("examples/*.py"))}
    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    found["tutorial"] = re.findall(r"^```python\n(.*?)^```", tutorial, re.M | re.S)[-1]
    return {name: code for name, code in found.items() if f'savefig("{name}.png"' in code}


def redraw(name: str, code: str, destination: Path = FIGURES) -> None:
    """Run the code in an empty folder, and keep its figure in 256 colours, which is smaller."""
    with TemporaryDirectory(dir=destination) as temporary:
        folder = Path(temporary)
        (folder / "script.py").write_text(code, "utf-8")
        environment = os.environ | {"MPLBACKEND": "Agg"}
        subprocess.run([sys.executable, "script.py"], cwd=folder, env=environment, check=True)
        drawn = folder / f"{name}.png"
        with Image.open(drawn) as image:
            small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
        small.save(drawn, optimize=True)
        drawn.replace(destination / drawn.name)


if __name__ == "__main__":
    known = scripts()
    names = sys.argv[1:] or list(known)
    if unknown := set(names) - set(known):
        sys.exit(f"There is no figure {', '.join(unknown)}. Choose from {', '.join(known)}.")
    for name in names:
        print(f"{name}.png", flush=True)
        redraw(name, known[name])
