"""The questions that settle what a column is."""

from __future__ import annotations

from dataclasses import replace

from fishkit import Mistake, Question
from fishkit_plugins.data.cells.headers import parse_header
from fishkit_plugins.data.notes import Choices, mistake, names_text, quoted, which_column


def rivalry(role: str, names: list[str], *, parts: list[str]) -> Mistake:
    """`parts` are the columns that may be added up, which is offered first."""
    question = which_column(role, names)
    if parts[1:]:
        question = replace(question, choices={"their sum": {f"columns.{role}": parts}, **question.choices})
    remedy = f'Say which: columns = {{ {role} = "{names[0]}" }}.'
    cause = f"{names_text(names)} could each be the {role}."
    return mistake(f"which-{role}", cause, remedy, key="columns", question=question)


def own_index(name: str, indices: list[str], ignored: list[str]) -> Mistake:
    choices: Choices = {"no, leave it out": {"columns.ignore": [*ignored, name]}}
    if indices:
        choices[f"yes, beside {names_text(indices)}"] = {"columns.index": [*indices, name]}
    else:
        choices["yes, and the only one"] = {"columns.index": [name]}
    cause = f"{quoted(name)} may be an index of abundance, or only describe another column."
    remedy = f'Leave it out with columns = {{ ignore = "{name}" }}, or list it under `columns.index`.'
    question = Question(f"Is {quoted(name)} an index of its own?", choices, columns=[name])
    return mistake("own-index", cause, remedy, key="columns", question=question)


def other_years(name: str) -> Mistake:
    remedy = f'If they are the index\'s, set columns = {{ timing = "{name}" }}; if not, columns = {{ timing = [] }}.'
    choices: Choices = {"no": {"columns.timing": []}, "yes": {"columns.timing": name}}
    question = Question(f"Was the index measured in the years of {quoted(name)}?", choices, columns=[name])
    cause = f"{quoted(name)} has other years than its rows."
    return mistake("index-years", cause, remedy, key="columns", question=question)


def which_effort(name: str, base: str, ignored: list[str], multiplied: bool) -> Mistake:
    """`name` may be for each of `base`, as days are for each boat."""
    header = parse_header(name)
    keys: dict[str, object] = {"columns.effort": name, "columns.effort_factor": base}
    both = {f"{quoted(name)} times {quoted(base)}": keys}
    alone: Choices = {
        f"{quoted(n)} alone": {"columns.effort": n, "columns.ignore": [*ignored, o]}
        for n, o in ((name, base), (base, name))
    }
    index: Choices = {f"none: {quoted(name)} is a catch rate": {"columns.cpue": name}}
    choices = {**both, **alone} if multiplied else {**alone, **both}
    if header.role == "cpue" and not multiplied:
        choices = index | {f"{quoted(base)} alone": alone[f"{quoted(base)} alone"]}
    elif header.role == "cpue":
        choices |= index
    cause = f"It is not clear how {quoted(name)} and {quoted(base)} measure the fishing."
    remedy = f'To multiply them, set columns = {{ effort = "{name}", effort_factor = "{base}" }}.'
    question = Question("What is the effort?", choices, columns=[name, base])
    return mistake("which-effort", cause, remedy, key="columns", question=question)
