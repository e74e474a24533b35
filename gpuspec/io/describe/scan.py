"""The record of a scan: how far it has got."""

from gpuspec.io.records import Record, listed
from gpuspec.scan.store import Scan


def scan(result: Scan) -> Record:
    facts = {"store": str(result.path), "done": result.done, "pending": result.pending}
    facts |= {"computed_chunks": result.computed_chunks, "warnings": result.warnings}
    rows = [{"case": case, "reason": reason} for case, reason in result.failures.items()]
    return listed("scan", facts, "failures", rows, "case", "reason")
