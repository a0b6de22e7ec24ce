"""Imports run one way. Between parts, even those that serve only annotations do."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import tsptw_rs as tw

PACKAGE = Path(tw.__file__).parent
# A part may import from itself and from the rows above its own. A new part needs a place here.
LAYERS = [
    "_containers _core _errors _record",
    "_text",
    "_checks",
    "_clock",
    "_document",
    "_instance",
    "_schedule",
    "_solving",
    "_fleet",
    "_many heuristics plot testing io._common",
    "io._classic io._services io._tsplib",
    "io._tables",
    "io._sheets",
    "io._fleets io._vroom",
    "io",
    "cli",
    "__init__ __main__",
]
RANKS = {part: rank for rank, row in enumerate(LAYERS) for part in row.split()}
FILES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported(node, with_types):
    """The dotted names that are imported under ``node``, in functions too."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0, "imports are absolute"
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    only_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    for child in node.orelse if only_types and not with_types else ast.iter_child_nodes(node):
        yield from imported(child, with_types)


def within(name, homes):
    """The longest of ``homes`` that ``name`` lies in, or else the package's own module."""
    found = [home for home in homes if f"{name}.".startswith(f"{home}.")]
    return max(found, key=len, default="__init__")


def imports(*, with_types):
    return {
        module: {
            within(name.removeprefix("tsptw_rs."), [*FILES, "_core"])
            for name in imported(ast.parse(path.read_bytes()), with_types)
            if name.partition(".")[0] == "tsptw_rs"
        }
        for module, path in FILES.items()
    }


def test_every_part_has_a_layer():
    families = {name for name, path in FILES.items() if path.match("io/*/__init__.py")}
    assert {name.partition(".")[0] for name in FILES} | families | {"_core"} == set(RANKS)


def test_a_part_imports_only_from_lower_layers():
    upward = [
        f"{module} imports {other}"
        for module, others in imports(with_types=True).items()
        for other in others
        if (source := within(other, RANKS)) != (part := within(module, RANKS))
        and RANKS[source] >= RANKS[part]
    ]
    assert upward == []


def test_no_modules_import_each_other():
    # A circle raises CycleError.
    order = list(TopologicalSorter(imports(with_types=False)).static_order())
    assert order.index("_instance.storage") < order.index("_instance.instance")
