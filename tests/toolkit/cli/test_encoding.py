import contextlib
import io

import pytest

import fishkit
from fishkit.cli.encoding import spell_out_what_streams_lack
from fishkit.cli.main import main
from fishkit.kernel.plugins.catalogue import describe_plugin
from fishkit.kernel.plugins.points import extension_points


def printed(encoding, *arguments):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    with contextlib.redirect_stdout(stream), pytest.raises(SystemExit):
        main(arguments)
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_limits_are_spelt_out_where_the_signs_are_missing(encoding):
    shown = " ".join(printed(encoding, "plugins", "ga").split())
    assert ("integer ≥ 2, ≤ 52" if encoding == "cp437" else "integer >= 2, <= 52") in shown


def test_no_plugins_description_loses_a_character():
    registry = fishkit.Registry()
    spell_out_what_streams_lack()
    names = {name for point in extension_points() for name in registry.names(point)}
    characters = set("".join(describe_plugin(registry, name) for name in names)) - {"?"}
    assert [each for each in characters if each.encode("ascii", "fishkit") == b"?"] == []
