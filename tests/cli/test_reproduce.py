"""The papers' tables and figures."""

import pytest

from gpuspec.reproduce.catalogue import ITEMS
from tests.support.commands import answer, refused

QUICK = "zapata2019-table1", "yang2016-table4", "thesis2019-table3-5", "schwinn2022-fig3"
KNOWN = ("TDRSH 1s->2p", "LRSH", "mu, lrsh", "OEP-ALDA", "Mg pp", "Be pp 1D", "l_max")
"""Discrepancies that the notes explain."""


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in ITEMS]
)
def test_every_difference_is_a_known_one(folder, name):
    if name == "thesis2019-fig5-11":
        pytest.importorskip("pyscf")
    report = answer(f"reproduce {name} -o out")[name]
    assert report["rows"] or (folder / report["figures"][0]).stat().st_size > 10_000
    assert all(row["agrees"] or any(k in row["quantity"] for k in KNOWN) for row in report["rows"])
    assert name in (folder / "out" / "report.md").read_text("utf-8")


def test_an_unknown_name():
    refused("reproduce zapata2019-tabel1", "Did you mean 'zapata2019-table1'")
