"""Every kernel compiles as CuPy would compile it, and keeps its data in registers."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest

from gpuspec.backend.cuda import solves, time_loop
from gpuspec.backend.cuda.sources import FOLDER, source
from tests.support.cuda import nvrtc
from tests.support.cuda.needs import need
from tests.support.marks import slow


def variants(orders, widths, lu, halves):
    yield from [
        ("contractions", {}),
        ("pair_matrices", {}),
        ("whittaker", {}),
        ("banded_lu_warp", {}),
    ]
    yield "couplings", {}
    yield from (("integrals", {"ORDER": order}) for order in orders)
    yield from (("banded_lu_thread", {"M": m}) for m in lu)
    yield from (("time_loop", time_loop.constants(half)) for half in halves)
    for number in "double", "Complex":
        yield "eliminate_block", {"NUMBER": number}
        for m in widths:
            file = "eliminate_thread" if m <= THREAD[number] else "eliminate_warp"
            yield file, {"M": m, "NUMBER": number}


def stack_allowed(name, constants):
    """In bytes. A wide thread kernel keeps its last block, a copy of its window and y there."""
    m = constants.get("M", 0)
    if name == "eliminate_thread" and m > 8:
        return (16 + 8) * m * (m + 1) // 2 + 16 * m + 8
    return math.inf if name == "near_threshold" else 0


THREAD, WARP, LU = solves.THREAD_ELIMINATION, solves.WARP_ELIMINATION, solves.THREAD_LU
USUAL = list(variants([8], [3, *THREAD.values(), 18, WARP], [LU], [7]))
ALL = list(variants(range(2, 21), range(1, WARP + 1), range(LU + 1), range(1, 9)))


@pytest.mark.parametrize(
    "architecture, which", [(75, "usual"), *slow(*((a, "all") for a in nvrtc.ARCHITECTURES))]
)
def test_no_spills(architecture, which):
    chosen = {"usual": USUAL, "all": ALL}[which]
    need(nvrtc.library(), "NVRTC, from the package nvidia-cuda-nvrtc")
    assert {file for file, _ in chosen} == {path.stem for path in FOLDER.glob("*.cu")}
    with ThreadPoolExecutor(2) as pool:
        built = pool.map(lambda v: nvrtc.resources(source(v[0], **v[1]), architecture), chosen)
    for variant, kernels in zip(chosen, built, strict=True):
        assert kernels
        for name, used in kernels.items():
            assert used["registers"] and not used["spilled"], (variant, name, used)
            assert used["stack"] <= stack_allowed(name, variant[1]), (variant, name, used)
            assert used["shared"] <= (256 if variant[0] == "eliminate_block" else 48 << 10)


if __name__ == "__main__":
    for file, constants in USUAL:
        built = [nvrtc.resources(source(file, **constants), a) for a in nvrtc.ARCHITECTURES]
        for name, used in built[0].items():
            print(name, constants, [b[name]["registers"] for b in built], used["shared"])
