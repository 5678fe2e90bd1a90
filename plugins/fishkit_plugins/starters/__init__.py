"""Commands that write something to start from."""

from __future__ import annotations

import fishkit


@fishkit.hook
def fishkit_commands() -> list[fishkit.Command]:
    from fishkit_plugins.starters.examples import ExamplesCommand
    from fishkit_plugins.starters.init import InitCommand
    from fishkit_plugins.starters.new_plugin import NewPluginCommand

    return [InitCommand(), ExamplesCommand(), NewPluginCommand()]
