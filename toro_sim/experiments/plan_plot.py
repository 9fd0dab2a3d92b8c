"""A picture of a plan: the table with the numbered path, and the dependency graph with the parked objects marked."""

import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from toro_sim.model.colors import OBSTACLE_COLOR, rgb
from toro_sim.model.errors import InputError
from toro_sim.model.files.atomic import FilePath, check_writable, replacing
from toro_sim.model.names import shortened
from toro_sim.model.plan import Plan, poses_after
from toro_sim.model.scene import DEFAULT_COLOR, with_poses
from toro_sim.model.shapes import Floats, Pose, Shape

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes

_FORMATS = ("png", "jpg", "jpeg", "svg", "pdf")
_INK, _FAINT, _PARKED = "#222222", "#999999", "#d4380d"
_LONGEST_NAME = 18
_MOST_LABELS = 400


def check_plot(path: FilePath, sources: Iterable[FilePath | None] = ()) -> str:
    """The file's format."""
    if (suffix := Path(path).suffix.lower()[1:]) not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in one of {', '.join('.' + name for name in _FORMATS)}")
    check_writable(path, sources=sources)
    return suffix


def plot_plan(plan: Plan, path: FilePath) -> None:
    """Draw `plan` into a PNG, JPEG, SVG or PDF file."""
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    suffix = check_plot(path)
    if unknown := [action.object for action in plan.actions if action.object not in plan.scene.index]:
        raise InputError(f"the plan's scene has no object {unknown[0]!r}")
    side = min(14.0, 6.0 + plan.action_count / 25)
    figure = Figure(figsize=(2 * side, side + 0.8), layout="constrained")
    table, graph = figure.subplots(1, 2)
    left, bottom, right, top = plan.scene.bounds
    # A wide table is turned as the overhead camera has it: x up, y to the left.
    columns = [1, 0] if top - bottom > 1.2 * (right - left) else [0, 1]
    _draw_table(table, plan, columns)
    _draw_path(table, plan, columns)
    _draw_graph(graph, plan)
    title = (
        f"{plan.action_count} actions, {plan.distance:.0f} mm; status: {plan.status}; planner: {plan.planner or '-'}"
    )
    figure.suptitle(shortened(title, 100), parse_math=False)
    keys = {
        "start": Patch(facecolor=_FAINT, alpha=0.5),
        "goal": Patch(fill=False, edgecolor=_INK),
        "buffer": Patch(fill=False, edgecolor=_PARKED, linestyle="--"),
        "carrying": Line2D([], [], color=_INK),
        "empty": Line2D([], [], color=_FAINT, linestyle=":"),
        "rest": Line2D([], [], color=_INK, marker="*", linestyle=""),
        "parked: the feedback vertex set": Line2D([], [], color=_PARKED, marker="o", fillstyle="none", linestyle=""),
    }
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=len(keys), frameon=False)
    with replacing(path) as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a letter that the font lacks is drawn as a box
        figure.savefig(scratch, format=suffix, dpi=110)


def _colors(plan: Plan) -> list[Any]:
    """The objects' own, unless the scene gives none."""
    from matplotlib import colormaps

    objects = plan.scene.objects
    if all(item.color == DEFAULT_COLOR for item in objects):
        return [colormaps["tab10"](peers[0] % 10) for peers in plan.scene.peers]
    return [np.divide(rgb(item.color), 255) for item in objects]


def _corners(shape: Shape, pose: Pose) -> Floats:
    return np.array([pose.transform((x, y)) for x, y in shape.outline.exterior.coords])


def _draw_table(axes: "Axes", plan: Plan, columns: list[int]) -> None:
    from matplotlib.collections import PolyCollection

    scene, colors = plan.scene, _colors(plan)
    rings = [*shapely.get_rings(scene.workspace.outline), *(slot.exterior for slot in scene.slot_outlines)]
    parks = [(scene.objects[scene.index[a.object]].shape, a.place) for a in plan.actions if a.to == "buffer"]
    layers: list[tuple[list[Floats], dict[str, Any]]] = [
        ([shapely.get_coordinates(ring) for ring in rings], {"facecolors": "none", "edgecolors": _FAINT}),
        ([_corners(o.shape, o.pose) for o in scene.obstacles], {"facecolors": OBSTACLE_COLOR, "hatch": "///"}),
        ([_corners(o.shape, o.start) for o in scene.objects], {"facecolors": colors, "alpha": 0.35}),
        ([_corners(o.shape, o.goal) for o in scene.objects], {"facecolors": "none", "edgecolors": colors}),
        ([_corners(*park) for park in parks], {"facecolors": "none", "edgecolors": _PARKED, "linestyles": "--"}),
    ]
    for outlines, style in layers:
        axes.add_collection(PolyCollection([ring[:, columns] for ring in outlines], linewidths=1.4, **style))
    axes.set(
        aspect="equal", xlabel=f"{'xy'[columns[0]]}, mm", ylabel=f"{'xy'[columns[1]]}, mm", title="actions in turn"
    )
    axes.autoscale_view()
    axes.xaxis.set_inverted(columns[0] == 1)


def _arrows(axes: "Axes", tails: Floats, heads: Floats, gap: float, color: str, width: float) -> None:
    """They stop `gap` short of both ends, where the marks are."""
    if len(tails):
        cut = (heads - tails) * np.minimum(0.3, gap / np.hypot(*(heads - tails).T).clip(1e-9))[:, None]
        tails, heads = tails + cut, heads - cut
        style: dict[str, Any] = {"units": "dots", "width": width, "headwidth": 6, "headlength": 9, "headaxislength": 8}
        axes.quiver(*tails.T, *(heads - tails).T, angles="xy", scale_units="xy", scale=1, color=color, **style)


def _draw_path(axes: "Axes", plan: Plan, columns: list[int]) -> None:
    from matplotlib.collections import LineCollection

    rest, count = plan.scene.rest, plan.action_count
    stops = np.array([rest.start, *(pose.xy for a in plan.actions for pose in (a.pick, a.place)), rest.end])[:, columns]
    picks, places = stops[1:-1:2], stops[2:-1:2]
    axes.add_collection(LineCollection(list(stops.reshape(-1, 2, 2)), colors=_FAINT, linestyles=":", linewidths=1))
    _arrows(axes, picks, places, np.ptp(stops, axis=0).max() / 70, _INK, 1.2 if count < 40 else 0.6)
    axes.plot(*stops[[0, -1]].T, "*", color=_INK, markersize=12)
    box = {"boxstyle": "round,pad=0.15,rounding_size=0.4", "facecolor": "white", "edgecolor": _INK, "linewidth": 0.5}
    numbers = defaultdict(list)
    for number, (x, y) in enumerate(picks.tolist() if count <= _MOST_LABELS else (), start=1):
        numbers[x, y].append(str(number))
    for (x, y), here in numbers.items():
        axes.text(x, y, ", ".join(here), ha="center", va="center", fontsize=8 if count < 40 else 6, bbox=box)


def _draw_graph(axes: "Axes", plan: Plan) -> None:
    """For the goals that the plan gives to the objects of groups."""
    import networkx as nx

    scene = with_poses(plan.scene, "goal", dict(enumerate(poses_after(plan, plan.action_count))))
    moves = Counter(scene.index[action.object] for action in plan.actions)
    arcs = [(goal, start) for goal, start in scene.overlaps if goal != start and goal in moves and start in moves]
    axes.set(title="dependencies: an arrow points at the object that must leave first", aspect="equal")
    axes.set_axis_off()
    if not moves:
        return
    graph: nx.Graph[int] = nx.Graph(arcs)
    graph.add_nodes_from(moves)
    where = _layout(graph)
    points, count, colors = np.array([where[v] for v in moves]), len(moves), _colors(plan)
    size = min(260.0, 9000 / count)
    tails, heads = (np.array([where[arc[end]] for arc in arcs]).reshape(-1, 2) for end in (0, 1))
    (x, y), half = (points.min(axis=0) + points.max(axis=0)) / 2, 0.55 * np.ptp(points, axis=0).max() + 0.3
    axes.set(xlim=(x - half, x + half), ylim=(y - half, y + half))
    _arrows(axes, tails, heads, half * math.sqrt(size) / 260, "#666666", 1.0 if count < 40 else 0.6)
    axes.scatter(points[:, 0], points[:, 1], s=size, c=[colors[v] for v in moves], edgecolors=_FAINT, linewidths=0.5)
    parked = points[[times > 1 for times in moves.values()]]
    axes.scatter(parked[:, 0], parked[:, 1], s=2.2 * size, facecolors="none", edgecolors=_PARKED, linewidths=2)
    for v in moves if count <= _MOST_LABELS else ():
        name, below = shortened(scene.objects[v].id, _LONGEST_NAME), (0, -0.8 * math.sqrt(size) - 2)
        style: dict[str, Any] = {"ha": "center", "va": "top", "fontsize": 8 if count < 40 else 6, "parse_math": False}
        axes.annotate(name, where[v], below, textcoords="offset points", **style)


def _layout(graph: "nx.Graph[int]") -> dict[int, tuple[float, float]]:
    """Each connected part by its own forces, and the parts in rows, the largest first."""
    import networkx as nx

    parts = sorted(nx.connected_components(graph), key=len, reverse=True)
    width = max(math.sqrt(sum((math.sqrt(len(part)) + 0.4) ** 2 for part in parts)), math.sqrt(len(parts[0])) + 0.4)
    where: dict[int, tuple[float, float]] = {}
    left = top = bottom = 0.0
    for part in parts:
        side = math.sqrt(len(part)) + 0.4
        if left and left + side > 1.3 * width:
            left, top = 0.0, bottom
        place = nx.kamada_kawai_layout if len(part) <= _MOST_LABELS else nx.circular_layout
        points = place(graph.subgraph(part), scale=(side - 0.8) / 2) if len(part) > 1 else dict.fromkeys(part, (0, 0))
        where |= {v: (left + side / 2 + x, top - side / 2 + y) for v, (x, y) in points.items()}
        left, bottom = left + side, min(bottom, top - side)
    return where
