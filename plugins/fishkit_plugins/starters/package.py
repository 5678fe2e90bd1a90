"""The files of a new plugin's package. Its code is one of the working modules in `samples`, renamed."""

from __future__ import annotations

import importlib.util
import re
from dataclasses import dataclass
from importlib import resources

import fishkit
from fishkit import InputError, Mistake, Output, Registry, did_you_mean


@dataclass(frozen=True)
class Kind:
    """`point` names the extension point, and `usage` is a step that uses the plugin."""

    point: str
    usage: str


KINDS = {
    "step": Kind("StepKind", "[fit.main]\n\n[{name}.mine]"),
    "estimator": Kind("Estimator", '[fit.mine]\nestimator = "{name}"'),
    "growth-model": Kind("GrowthModel", '[fit.mine]\nmodel = "{name}"'),
    "effort-generator": Kind("EffortGenerator", '[effort.mine]\ngenerator = "{name}"'),
    "harvest-rule": Kind(
        "HarvestRule",
        '[advice.mine]\nrule = "{name}"\n\n[fit.main]\n\n[mse.mine]\nrules = ["{name}", "two-over-three"]',
    ),
    "operating-model": Kind(
        "OperatingModel",
        '[population.mine]\nmodel = "{name}"\n\n[mse.mine]\ntruth = "population.mine"\nrules = ["itarget", "ices-rb"]',
    ),
    "markov-analyser": Kind("MarkovAnalyser", '[markov.mine]\nanalyser = "{name}"'),
    "abm-runner": Kind("AbmRunner", '[abm.mine]\nrunner = "{name}"'),
}

_PROJECT = """\
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "{distribution}"
version = "0.1.0"
description = "The {noun} {name}, for fishkit."
readme = "README.md"
requires-python = ">=3.11"
dependencies = ["fishkit>={version}"]

[project.optional-dependencies]
test = ["pytest"]

# This is how fishkit finds the plugin.
[project.entry-points.fishkit]
{distribution} = "{module}"

[tool.hatch.build.targets.wheel]
only-include = ["{module}.py"]

[tool.pytest.ini_options]
pythonpath = ["."]
"""

_README = """\
# {distribution}

The {noun} `{name}`, for fishkit. Its code is `{module}.py`.

In this folder, and the Python environment that has fishkit:

```sh
pip install --editable ".[test]"
pytest
fishkit plugins {name}
```

Then use it in a scenario:

```toml
{usage}
```
"""

_TESTS = """\
import pytest
from fishkit.testing import CHECKS

from {module} import {title}


@pytest.mark.parametrize("check", CHECKS)
def test_conformance(check):
    check({title}())
"""


def package(name: str, kind_name: str, registry: Registry) -> Output:
    kind_name = _kind(kind_name)
    kind, point = KINDS[kind_name], getattr(fishkit, KINDS[kind_name].point)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name) or len(name) > 60:
        raise InputError(
            Mistake(
                f"'{name}' cannot name a package.",
                code="bad-name",
                remedy="Start with a letter, and use up to 60 letters, digits and single hyphens, as in my-method.",
            )
        )
    words = re.split("[-_]", name.lower().removeprefix("fishkit-").removeprefix("fishkit_"))
    module = "_".join(["fishkit", *words])
    if name in registry.names(point) or importlib.util.find_spec(module):
        raise InputError(
            Mistake(
                f"The name '{name}' is taken by something installed.",
                code="name-taken",
                remedy="Choose another.",
            )
        )
    # The ending keeps a name such as "none" from being a word of Python's.
    title = "".join(word.capitalize() for word in words).lstrip("0123456789") + kind.point
    sample = resources.files(__package__) / "samples" / f"{kind_name.replace('-', '_')}.py"
    code = sample.read_text(encoding="utf-8").replace(f"Sample{kind.point}", title)
    facts = {"name": name, "module": module, "title": title, "distribution": module.replace("_", "-")}
    facts |= {"noun": point.noun, "version": fishkit.__version__, "usage": kind.usage.format(name=name)}
    texts = {
        "pyproject.toml": _PROJECT.format_map(facts),
        "README.md": _README.format_map(facts),
        f"{module}.py": code.replace('name = "sample"', f'name = "{name}"'),
        f"tests/test_{module}.py": _TESTS.format_map(facts),
    }
    said = f'Wrote the {point.noun} in {name}/{module}.py. Next:\n\n  cd {name}\n  pip install -e ".[test]"\n  pytest'
    return Output(said, {f"{name}/{file}": text.encode() for file, text in texts.items()})


def _kind(given: str) -> str:
    """Either of a kind's words is enough."""
    word = re.split("[-_ ]", given.lower())[0]
    for name in KINDS:
        if word in name.split("-"):
            return name
    raise InputError(
        Mistake(
            f"There is no kind '{given}'.",
            key="--kind",
            code="unknown-kind",
            remedy=did_you_mean(given, KINDS),
        )
    )
