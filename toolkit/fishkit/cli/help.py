"""`--help` without Python's types, which mean nothing to most of its readers."""

import re
from typing import Any

from typer.core import TyperCommand


class PlainHelp(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        pieces = (re.sub(r"[{}]", "", piece) for piece in super().collect_usage_pieces(ctx))
        return [re.sub(r"\[(\[.*\])\]", r"\1", piece).replace("......", "...") for piece in pieces]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        write = formatter.write_dl
        formatter.write_dl = lambda rows: write([_plain(*row) for row in rows])
        super().format_options(ctx, formatter)


def _plain(name: str, text: str) -> tuple[str, str]:
    untyped = re.sub(r" <[^|]*>", " VALUE" if name.startswith("-") else "", name)
    return untyped, re.sub(r"; [\d<=]*x[<>]=?\d+\]", "]", text)
