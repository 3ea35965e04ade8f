"""The formats of Solomon, Cordeau, Li and Lim, and Sartori and Buriol, restated as VRPLIB."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from combiroute.formats.instances.text import NUMBER, InstanceError, read_number
from combiroute.schemas.faults import quoted

_CORDEAU_TYPES = {0: "MDVRP", 2: "MDVRP", 4: "MDVRPTW", 6: "MDVRPTW"}
_MOST_VEHICLES = 10**5


class Line(NamedTuple):
    number: int
    words: list[str]

    def numbers(self, count: int, *, at_least: bool = False) -> list[float]:
        if len(self.words) < count or (len(self.words) > count and not at_least):
            text = quoted(" ".join(self.words))
            raise InstanceError(f"Line {self.number:,} needs {count} numbers, but has {text}.")
        return [read_number(word, f"Line {self.number:,}") for word in self.words]

    @property
    def width(self) -> int:
        """How many numbers it holds, or 0 if it holds anything else."""
        return len(self.words) * all(map(NUMBER.fullmatch, self.words))

    @property
    def text(self) -> str:
        return " ".join(self.words).upper()


class Translation(NamedTuple):
    """`first_node` is the number that the file gives to the node that VRPLIB calls 1."""

    text: str
    first_node: int


def translate(text: str) -> Translation | None:
    """`None` for a file in none of these formats."""
    translator = find_translator(text)
    return translator(list(_lines(text))) if translator else None


def find_translator(text: str) -> Callable[[list[Line]], Translation] | None:
    lines = list(islice(_lines(text[:4096]), 20))
    texts, widths = [line.text for line in lines], [line.width for line in lines]
    if "NUMBER CAPACITY" in texts:
        return _solomon
    if "NODES" in texts and any(text.startswith("SIZE") for text in texts):
        return _sartori_buriol
    if widths[:2] == [4, 2]:
        return _cordeau
    return _li_lim if widths[:2] == [3, 9] else None


def _lines(text: str) -> Iterable[Line]:
    lines = (Line(number, line.split()) for number, line in enumerate(text.splitlines(), 1))
    return (line for line in lines if line.words and line.words != ["EOF"])


def _solomon(lines: list[Line]) -> Translation:
    titles = next(index for index, line in enumerate(lines) if line.text == "NUMBER CAPACITY")
    rest = [line for line in lines[titles + 1 :] if not line.text.startswith("CUST")]
    if not rest:
        raise InstanceError("The file ends before its vehicles and customers.")
    vehicles, capacity = rest[0].numbers(2)
    nodes = [line.numbers(7) for line in rest[1:]]
    name = f"NAME : {' '.join(lines[0].words)}\n" if titles > 1 else ""
    return _restated(
        f"{name}TYPE : VRPTW\nVEHICLES : {vehicles}\nCAPACITY : {capacity}",
        nodes,
        NODE_COORD=[node[1:3] for node in nodes],
        DEMAND=[node[3:4] for node in nodes],
        TIME_WINDOW=[node[4:6] for node in nodes],
        SERVICE_TIME=[node[6:] for node in nodes],
    )


def _li_lim(lines: list[Line]) -> Translation:
    """The third number is a speed, which the published values do not use."""
    vehicles, capacity, _ = lines[0].numbers(3)
    # SINTEF's larger files end with a row for node -1.
    nodes = [line.numbers(9) for line in lines[1:] if line.words[0] != "-1"]
    return _restated(
        f"TYPE : PDPTW\nVEHICLES : {vehicles}\nCAPACITY : {capacity}",
        nodes,
        NODE_COORD=[node[1:3] for node in nodes],
        PICKUP_AND_DELIVERY=_paired(nodes),
    )


def _sartori_buriol(lines: list[Line]) -> Translation:
    texts = [line.text for line in lines]
    if "EDGES" not in texts:
        raise InstanceError("The instance has no EDGES.")
    start, edges = texts.index("NODES"), texts.index("EDGES")
    heads = (" ".join(line.words) for line in lines[:start])
    kept = [head for head in heads if head.upper().startswith(("NAME", "TYPE", "CAPACITY"))]
    nodes = [line.numbers(9) for line in lines[start + 1 : edges]]
    return _restated(
        "\n".join([*kept, "EDGE_WEIGHT_FORMAT : FULL_MATRIX"]),
        nodes,
        legs=texts[edges + 1 :],
        NODE_COORD=[(node[2], node[1]) for node in nodes],
        PICKUP_AND_DELIVERY=_paired(nodes),
    )


def _paired(nodes: list[list[float]]) -> list[list[float]]:
    """Partners are renumbered with their nodes, and 0 still means none."""
    shift = 1 - nodes[0][0] if nodes else 0
    return [[*node[3:7], *(other and other + shift for other in node[7:])] for node in nodes]


def _cordeau(lines: list[Line]) -> Translation:
    code, per_depot, customers, depots = _counts(lines[0])
    if code not in _CORDEAU_TYPES:
        raise InstanceError(
            f"This is Cordeau's format of type {code}. The types 0, 2, 4 and 6 are supported, "
            "but not the periodic and site-dependent ones."
        )
    if len(lines) != 1 + customers + 2 * depots or not 0 < per_depot * depots <= _MOST_VEHICLES:
        raise InstanceError(
            f"Line {lines[0].number} promises {customers:,} customers, and {depots:,} depots with "
            f"{per_depot:,} vehicles each, which the file's {len(lines):,} lines do not fit."
        )
    kind = _CORDEAU_TYPES[code]
    limits = [line.numbers(2) for line in lines[1 : 1 + depots]]
    nodes = [_cordeau_node(line, kind.endswith("TW")) for line in lines[1 + depots :]]
    first = 1 if nodes[0][0] == 0 else customers + 1
    fleet = [(first + depot, *limits[depot]) for depot in range(depots) for _ in range(per_depot)]
    return _restated(
        f"TYPE : {kind}\nVEHICLES : {len(fleet)}",
        nodes,
        depots=range(first, first + depots),
        NODE_COORD=[node[1:3] for node in nodes],
        SERVICE_TIME=[node[3:4] for node in nodes],
        DEMAND=[node[4:5] for node in nodes],
        TIME_WINDOW=[node[-2:] for node in nodes if kind.endswith("TW")],
        VEHICLES_DEPOT=[vehicle[:1] for vehicle in fleet],
        DISTANCE=[vehicle[1:2] for vehicle in fleet],
        CAPACITY=[vehicle[2:] for vehicle in fleet],
    )


def _counts(line: Line) -> list[int]:
    numbers = line.numbers(4)
    if not all(number.is_integer() and number >= 0 for number in numbers):
        raise InstanceError(f"Line {line.number} needs four whole numbers.")
    return [int(number) for number in numbers]


def _cordeau_node(line: Line, has_window: bool) -> list[float]:
    """The seventh number counts the visit patterns that stand between it and the window."""
    if not has_window:
        return line.numbers(5, at_least=True)
    return line.numbers(9 + max(int(line.numbers(9, at_least=True)[6]), 0))


def _restated(
    head: str,
    nodes: list[list[float]],
    *,
    depots: Iterable[int] = (1,),
    legs: Sequence[str] | None = None,
    **sections: Sequence[Sequence[float]],
) -> Translation:
    if not nodes:
        raise InstanceError("The file ends before its first node.")
    first = int(nodes[0][0] != 0)
    for expected, node in enumerate(nodes, first):
        if node[0] != expected:
            raise InstanceError(f"Node {node[0]:g} stands where node {expected} belongs.")
    weights = "EXACT_2D" if legs is None else "EXPLICIT"
    lines = [head, f"DIMENSION : {len(nodes)}", f"EDGE_WEIGHT_TYPE : {weights}"]
    for title, rows in sections.items():
        lines += [f"{title}_SECTION"] if rows else []
        lines += [" ".join(map(str, (number, *row))) for number, row in enumerate(rows, 1)]
    lines += [] if legs is None else ["EDGE_WEIGHT_SECTION", *legs]
    return Translation("\n".join([*lines, "DEPOT_SECTION", *map(str, depots), "EOF"]), first)
