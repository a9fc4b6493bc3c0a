"""What programs and users' files rely on, as sets of short lines that can be compared."""

import inspect
import json
from dataclasses import fields
from typing import get_args

import typer

import basewatch
from alerts.advice import MONITORING_ADVICE, STRUCTURAL_REASONS
from alerts.thresholds import Thresholds
from assessment.analysis.methods import Subject
from assessment.gravity.design import GravityDesign
from basewatch.cli import app
from basewatch.config.farm import FarmFile
from basewatch.intake.feed import RunResult
from basewatch.report.write import Report
from basewatch.results.status import CapacityPoint
from counting.rainflow_counter import Cycles
from ingest.loads.sweep import GaugeZero


def python_api():
    """Each argument with its default and, if it can be passed by position, that position."""
    calls = {name: getattr(basewatch, name) for name in basewatch.__all__}
    calls |= {f"Rainflow.{name}": getattr(basewatch.Rainflow, name) for name in ("feed", "open_cycles")}
    for name, call in calls.items():
        yield name
        if name.endswith("Error"):
            yield from (f"{name} is a {parent.__name__}" for parent in call.__mro__[1:-1])
            continue
        for place, argument in enumerate(inspect.signature(call).parameters.values()):
            position = "by name" if argument.kind is argument.KEYWORD_ONLY else f"at {place}"
            default = "required" if argument.default is argument.empty else f"= {argument.default!r}"
            yield f"{name}({argument.name} {position}, {default})"
    for result in RunResult, Report, CapacityPoint, Cycles:
        yield from (f"{result.__name__}.{name}" for name in result.__annotations__)
    yield from (f"Rainflow.{name}" for name in ("samples", "missing") if hasattr(basewatch.Rainflow(), name))


def command_line():
    group = typer.main.get_command(app)
    for name, command in {"": group, **group.commands}.items():
        words = f"basewatch {name}".strip()
        yield words
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        for one in command.params:
            need = "required" if one.required else f"= {one.default}"
            if one in arguments:
                yield f"{words} argument {arguments.index(one) + 1} ({need})"
                continue
            kind = "flag" if one.is_flag else "values" if one.multiple else "value"
            yield from (f"{words} {option} ({kind}, {need})" for option in (*one.opts, *one.secondary_opts))


def rules():
    yield from (*STRUCTURAL_REASONS, *MONITORING_ADVICE)
    yield from (f"{rule} has limits" for rule in Thresholds.model_fields)


def file_keys(description):
    """Each key of a file with its default, and each word that it may be set to."""
    schema = description.model_json_schema(by_alias=True)

    def walk(node, path):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        for part in (*node.get("anyOf", ()), *node.get("oneOf", ())):
            yield from walk(part, path)
        if isinstance(node.get("items"), dict):
            yield from walk(node["items"], path)
        words = node.get("enum", [node["const"]] if "const" in node else [])
        yield from (f"{path} may be {word}" for word in words)
        for key, child in node.get("properties", {}).items():
            name, default = f"{path}.{key}".lstrip("."), child.get("default")
            yield name
            if key in node.get("required", ()):
                yield f"{name} is required"
            elif isinstance(default, str | int | float):
                yield f"{name} = {json.dumps(default)}"
            yield from walk(child, name)

    return walk(schema, "")


def json_keys(document, path=""):
    if isinstance(document, list):
        for item in document:
            yield from json_keys(item, path)
    elif isinstance(document, dict):
        for key, value in document.items():
            yield f"{path}.{key}".lstrip(".")
            yield from json_keys(value, f"{path}.{key}")


def model_files():
    for subject in get_args(Subject):
        yield from (f"{subject.model_fields['kind'].default}: {key}" for key in file_keys(subject))


DECLARED = {
    "python": python_api,
    "commands": command_line,
    "rules": rules,
    "farm file": lambda: file_keys(FarmFile),
    "design file": lambda: file_keys(GravityDesign),
    "model files": model_files,
    "zero --json": lambda: (field.name for field in fields(GaugeZero)),
}
PRINTED = {
    "count --json": ["count", "{record}", "--channel", "my", "--check"],
    "analyse --json, a foundation": ["analyse", "{design}"],
    "analyse --json, a beam": ["analyse", "{examples}/beam-shear.toml"],
    "validate --json": ["validate", "--only", "small-specimens", "--only", "slender-beams"],
}
"""The keys of `status`, `alerts` and `what-if` are held, with their values, by the released farm's tests."""
