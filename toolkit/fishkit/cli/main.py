"""The `fishkit` command. Heavy imports wait inside functions, so that `--help` is quick."""

import atexit
import contextlib
import gc
import inspect
import logging
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import fishkit
from fishkit.cli import encoding, terminal
from fishkit.cli.help import PlainHelp
from fishkit.cli.questions import raise_unanswered, run_asking
from fishkit.cli.settings import read_setting
from fishkit.contracts.command import Command, Output
from fishkit.contracts.errors import InputError, StepError, describe
from fishkit.contracts.registry import Registry
from fishkit.contracts.shell import unescaped
from fishkit.kernel.workers import interrupt

Json = Annotated[bool, typer.Option("--json", help="Print the results as JSON, for another program to read.")]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Save the report, its figures and its tables in this folder."),
]
Detail = Annotated[bool, typer.Option("--detail", help="Show all the results, with every table and chart.")]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change one setting, as in --set data.main.sheet=2. If it has a space, put double quotes "
        "around all of it. Write a list of names as KEY:=A+B. You can use --set several times.",
    ),
]
Settings = dict[str, Any] | None
Jobs = Annotated[
    int,
    typer.Option(
        min=1, metavar="N", help="Use this many of the computer's cores, to finish a large run sooner."
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the work to the Dask cluster at this address.")
]
PluginFiles = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE.py", help="Also use the models or methods in this Python file."),
]
Debug = Annotated[
    bool, typer.Option("--debug", help="If something breaks, show where in the code it happened.")
]
ScenarioFile = Annotated[
    Path,
    typer.Argument(
        metavar="SCENARIO", help="A scenario: a .toml file that names your data and what to do with them."
    ),
]


def _run_and_report(
    registry: Registry,
    scenario: Any,
    json: Json = False,
    out: Out = None,
    detail: Detail = False,
    settings: Settings = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> int:
    with terminal.plugin_prints_to_stderr(), terminal.ProgressBars() as bars:
        run = fishkit.run(
            scenario,
            settings=settings,
            plugins=registry,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            progress=bars,
        )
    if isinstance(scenario, dict) and not json:
        raise_unanswered(run)
    terminal.show(run, registry, json, detail)
    return run.exit_status


def _run(registry: Registry, scenario: ScenarioFile) -> Path:
    """Run the steps of a scenario file, and show the results."""
    return scenario


def _check(
    registry: Registry,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Your data, or one scenario.")],
    json: Json = False,
    settings: Settings = None,
) -> int:
    """Show how a data file is read, or look for mistakes in a scenario. Nothing is computed."""
    from fishkit.kernel.running.api import is_scenario

    given = files if files[1:] else files[0]
    with terminal.plugin_prints_to_stderr():
        run = fishkit.check(given, settings=settings, plugins=registry)
    terminal.show(run, registry, json, detail=True)
    if not run.exit_status and not json:
        found = f"{given} is valid." if is_scenario(given) else "This is how the data are read."
        terminal.say(f"{found} Nothing was computed.", sys.stdout)
    return run.exit_status


def _report(
    registry: Registry,
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS.json", help="The results.json that --out saved, or its folder.")
    ],
    json: Json = False,
    out: Out = None,
    detail: Detail = False,
) -> int:
    """Show the results of an earlier run again."""
    from fishkit.kernel.output.writing import write_reports

    run = fishkit.load(results, plugins=registry)
    if out is not None:
        with terminal.plugin_prints_to_stderr():
            write_reports(run, registry, out)
    terminal.show(run, registry, json, detail)
    return 0


def _plugins(
    registry: Registry,
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="A model, method or step whose settings you want to see."),
    ] = None,
) -> Output:
    """List the models and methods, or the settings of one."""
    from fishkit.kernel.plugins import catalogue

    return Output(catalogue.describe_plugin(registry, name) if name else catalogue.list_plugins(registry))


def _schema(registry: Registry) -> Output:
    """Print a JSON Schema, for editors to check scenarios with."""
    from fishkit.kernel.scenario.schema import schema_text

    return Output(schema_text(registry))


def _common(plugin: PluginFiles = None, debug: Debug = False) -> None:
    """The flags that every command has."""


def _parameters(function: Callable[..., Any], skip: int) -> list[inspect.Parameter]:
    found = list(inspect.signature(function, eval_str=True).parameters.values())[skip:]
    return [
        parameter.replace(
            kind=parameter.KEYWORD_ONLY,
            annotation=Set if parameter.name == "settings" else parameter.annotation,
        )
        for parameter in found
    ]


def _as_callback(call: Callable[..., Any], runs_scenario: bool, registry: Registry) -> Callable[..., None]:
    """`call(registry, ...)` as typer wants it, with the flags that the kernel adds."""
    own = _parameters(call, skip=1)
    running = _parameters(_run_and_report, skip=2) if runs_scenario else []
    flags = [flag for flag in own if not (running and flag.name == "settings")]
    flags += running + _parameters(_common, skip=0)

    def callback(plugin: list[Path] | None, debug: bool, **given: Any) -> None:
        if debug:
            logging.getLogger("fishkit").setLevel(logging.DEBUG)
        with terminal.plugin_prints_to_stderr():
            plugins = Registry(plugin) if plugin else registry
        if "settings" in given:
            given["settings"] = dict(map(read_setting, given["settings"] or ()))
        with terminal.plugin_prints_to_stderr() if runs_scenario else contextlib.nullcontext():
            made = call(plugins, **{parameter.name: given[parameter.name] for parameter in own})
        if isinstance(made, Output):
            if made.files:
                from fishkit.kernel.output.writing import write_new

                write_new(made.files)
            terminal.say(made.text, sys.stdout)
        elif runs_scenario:
            raise typer.Exit(
                _run_and_report(plugins, made, **{flag.name: given[flag.name] for flag in running})
            )
        else:
            raise typer.Exit(made)

    callback.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    callback.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return interrupt.watch()(callback) if runs_scenario else callback


def _print_version(asked: bool) -> None:
    if asked:
        terminal.say(f"fishkit {fishkit.__version__}", sys.stdout)
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, help="Show which version of fishkit this is."),
    ] = False,
) -> None:
    """fishkit tells you how a fish stock is doing, and how much can be caught.

    To begin, type fishkit assess and then the name of your file of yearly catch and effort. If you have no
    file yet, type fishkit examples. To learn about a command, add --help after its name.
    """


def _new_app() -> typer.Typer:
    # Plain help: rich's would double the start-up time.
    return typer.Typer(
        add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
    )


def _build(registry: Registry) -> typer.Typer:
    app = _new_app()
    app.callback()(_root)
    own: dict[str, Callable[..., Any]] = {
        "check": _check,
        "run": _run,
        "report": _report,
        "plugins": _plugins,
        "schema": _schema,
    }
    commands = {
        name: (call.__doc__, _as_callback(call, call is _run, registry)) for name, call in own.items()
    }
    for command in registry.all(Command):
        try:
            if command.name in own:
                raise ValueError("the name is taken")
            callback = _as_callback(command.call, command.runs_scenario, registry)
            # typer finds an unusable signature only when it builds, so build each alone first.
            alone = _new_app()
            alone.command()(callback)
            typer.main.get_command(alone)
            commands[command.name] = terminal.unmarked(command.description), callback
        except Exception as error:
            provider = registry.provider(command).name
            terminal.say(f"The command '{command.name}' from '{provider}' is left out ({describe(error)}).")
    # Those that answer a question from the user's data come first.
    first = [command.name for command in registry.all(Command) if command.runs_scenario]
    for name in sorted(commands, key=lambda name: (name not in first, name in ("plugins", "schema"))):
        about, callback = commands[name]
        app.command(name, cls=PlainHelp, help=about, short_help=about)(callback)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        # The process is ours. Collecting garbage while libraries load, and at exit, slows a short run.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    encoding.spell_out_what_streams_lack()
    words = unescaped(sys.argv[1:] if arguments is None else arguments)
    with terminal.notices():
        try:
            with interrupt.watch(), terminal.plugin_prints_to_stderr():
                app = _build(registry := Registry())
            # A scenario file is the record of its run, so only commands that make their own are asked.
            may_ask = any(command.name in words[:1] for command in registry.all(Command))
            may_ask |= words[:1] == ["check"] and not any(".toml" in word.lower() for word in words)
            run_asking(lambda words: app(words, prog_name="fishkit"), words, may_ask)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)
        except Exception as error:
            refusal = error
            if not isinstance(error, InputError):
                logging.getLogger("fishkit").debug("The command raised", exc_info=True)
            if not isinstance(refusal, InputError | StepError):
                cause, remedy = f"The command broke ({describe(error)}).", "--debug shows the traceback."
                refusal = StepError(cause, code="command-broke", remedy=remedy)
            terminal.refuse(refusal, as_json="--json" in words)
            sys.exit(2 if isinstance(error, InputError) else 1)
