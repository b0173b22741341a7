"""The flight library's code and data, and what it needs from outside."""

from argparse import Namespace
from collections import Counter

from flightsim.pil import PROCESSORS

from .common import (
    KIB,
    Finding,
    build_port,
    built_sources,
    compiled,
    markdown,
    part_of,
    run,
    titles,
)

BUDGET_BYTES = 128 * KIB
_PLANNER = ("math", "dynamics", "targeting")  # what the budget covers
MAY_NEED = {"memcpy", "memset", "sqrt"}
_EPILOGUES = ("_restgpr", "_restfpr", "_savegpr", "_savefpr")  # GCC's own, on the PowerPC


def measure(options: Namespace) -> Finding:
    columns, failures = [], []
    for name in options.processors:
        prefix = PROCESSORS[name].compiler.removesuffix("gcc")
        sources = built_sources(build_port(name))
        objects = [compiled(build_port(name), source, ".obj") for source in sources]
        code: Counter[str] = Counter()
        variables = 0
        for source, line in zip(
            sources, run(f"{prefix}size", *objects).splitlines()[1:], strict=True
        ):
            text, data, bss = map(int, line.split()[:3])
            code[part_of(source)] += text
            variables += data + bss
        used, defined = (
            set(run(f"{prefix}nm", "--format=just-symbols", which, *objects).split())
            for which in ("--undefined-only", "--defined-only")
        )
        needs = sorted(symbol for symbol in used - defined if not symbol.startswith(_EPILOGUES))
        planner = sum(code[part] for part in _PLANNER)
        columns.append(
            [
                *(code[part] for part in _PLANNER),
                planner,
                code["navigation"],
                code["guidance"],
                code["records"] + code["link"],
                code.total(),
                variables,
                ", ".join(f"`{symbol}`" for symbol in needs),
            ]
        )
        if planner > BUDGET_BYTES:
            failures.append(f"{name} has {planner} bytes of code; the budget is {BUDGET_BYTES}")
        if variables:
            failures.append(f"{name} has {variables} bytes of global variables")
        if extra := set(needs) - MAY_NEED:
            failures.append(f"{name} needs {', '.join(sorted(extra))} from outside the library")
    labels = [*_PLANNER, "**those three: all that a solve needs**", "navigation", "guidance"]
    labels += ["records and link", "**the whole library**", "variables", "needs from outside"]
    rows = list(zip(labels, *columns, strict=True))
    return Finding(
        markdown(["code and constants, bytes", *titles(options.processors)], rows), failures
    )
