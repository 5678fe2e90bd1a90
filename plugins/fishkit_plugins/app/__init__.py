"""`fishkit app`: builds scenarios by pointing, runs them through the public API, and shows the results.

Each folder uses only those after it: `server`, `screens`, `tabs`, `jobs`. The jobs run in worker processes.
"""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_commands() -> list[fishkit.Command]:
    from fishkit_plugins.app.command import AppCommand

    return [AppCommand()]
