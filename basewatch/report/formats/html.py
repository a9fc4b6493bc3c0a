"""A page as one HTML file that needs nothing else."""

import base64
import hashlib
from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from basewatch.report.document import DISCLAIMER, FLEET_PAGE, SIMULATED, Page
from basewatch.report.drawing import Shape
from basewatch.report.levels import LOOKS
from basewatch.results.wording import visible

SIGNATURE = '<meta name="generator" content="basewatch">'


def page_html(page: Page, farm_name: str) -> str:
    return _template().render(page=page, farm_name=farm_name)


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("basewatch.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    environment.filters |= {"kind": lambda block: type(block).__name__, "outline": _outline}
    folder = files("basewatch.report") / "templates"
    style, script = ((folder / name).read_text(encoding="utf-8") for name in ("report.css", "sort.js"))
    constants = {
        "style": Markup(style),
        "script": Markup(script),
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "signature": Markup(SIGNATURE),
        "looks": LOOKS,
        "fleet_page": FLEET_PAGE,
        "simulated": SIMULATED,
        "disclaimer": DISCLAIMER,
    }
    return environment.get_template("page.html", globals=constants)


def _outline(shape: Shape) -> str:
    end = "Z" if shape.pen.fill else ""
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in path.tolist()) + end for path in shape.paths)
