"""The questions that settle what a column is."""

from __future__ import annotations

from dataclasses import replace

from fishkit import Mistake, Question
from fishkit_plugins.data.notes import names_text, quoted, which_column

Choices = dict[str, dict[str, object]]


def rivalry(role: str, names: list[str], *, may_be_summed: bool) -> Mistake:
    question = which_column(role, names)
    if may_be_summed:
        question = replace(question, choices={**question.choices, "their sum": {f"columns.{role}": names}})
    problem = (
        f'{names_text(names)} could each be the {role}. Say which: columns = {{ {role} = "{names[0]}" }}.'
    )
    return Mistake(problem, key="columns", question=question)


def own_index(name: str, indices: list[str], ignored: list[str]) -> Mistake:
    choices: Choices = {"no, leave it out": {"columns.ignore": [*ignored, name]}}
    if indices:
        choices[f"yes, beside {names_text(indices)}"] = {"columns.index": [*indices, name]}
    choices["yes, and the only one"] = {"columns.index": [name]}
    problem = (
        f"{quoted(name)} may be an index of abundance, or only describe another column. Leave it out with "
        f'columns = {{ ignore = "{name}" }}, or list the indices under `columns.index`.'
    )
    return Mistake(
        problem, key="columns", question=Question(f"Is {quoted(name)} an index of its own?", choices)
    )


def other_years(name: str) -> Mistake:
    problem = (
        f"{quoted(name)} has other years than its rows. If they are the index's, set "
        f'columns = {{ timing = "{name}" }}; if not, columns = {{ timing = [] }}.'
    )
    choices: Choices = {"no": {"columns.timing": []}, "yes": {"columns.timing": name}}
    question = Question(f"Does {quoted(name)} give the years in which the index was measured?", choices)
    return Mistake(problem, key="columns", question=question)
