"""python -m bench [NAME ...] [--backend cuda]"""

import argparse
import platform
from importlib import import_module

from gpuspec.backend.threads import thread_count

NAMES = [
    "frequencies",
    "integrals",
    "banded_lu",
    "observables",
    "pair_lines",
    "propagation",
    "time_steps",
    "tdcis",
    "whole_jobs",
    "auto",
    "iterative",
    "xrays",
    "open_shells",
    "relativity",
    "two_electrons",
    "launches",
    "scans",
    "startup",
    "memory",
    "measured",
    "choices",
    "subshells",
    "heavy_atoms",
    "topbase",
    "doubly_excited",
    "thresholds",
]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--backend", default="cpu", choices=["cpu", "cuda"])
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"no benchmark {unknown.pop()}; choose from {', '.join(NAMES)}")
    print(f"{platform.machine()}, {thread_count()} threads, backend {arguments.backend}")
    for name in arguments.names or NAMES:
        module = import_module(f"bench.{name}")
        print(f"\n{name}: {module.__doc__}", flush=True)
        module.run(arguments.backend)


if __name__ == "__main__":
    main()
