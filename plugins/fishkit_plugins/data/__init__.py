"""The `data` step, and readers for the files that people keep their data in."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_steps() -> list[fishkit.StepKind]:
    from fishkit_plugins.data.step import DataStep

    return [DataStep()]


@fishkit.hook
def fishkit_readers() -> list[fishkit.TableReader]:
    from fishkit_plugins.data.readers import aspic, fishstatj, jabba, text
    from fishkit_plugins.data.readers.workbooks.reader import WorkbookReader

    # The last is asked first.
    texts = [text.TextReader(), jabba.JabbaReader(), fishstatj.FishStatJReader(), aspic.AspicReader()]
    return [*texts, WorkbookReader()]
