"""Reports: the console, the page with its figures, the Word sheet, spreadsheets and the saved results."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_reporters() -> list[fishkit.Reporter]:
    from fishkit_plugins.reports.reporters import REPORTERS

    return [reporter() for reporter in REPORTERS]
