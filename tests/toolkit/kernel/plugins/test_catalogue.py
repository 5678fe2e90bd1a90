import json
import tomllib

import jsonschema
import pytest

from support import SCENARIOS, cli

PLUGIN = '''
import fishkit, pydantic

class Keys(fishkit.FitOptions):
    depth: int = pydantic.Field(3, ge=1, description="How [bold]deep to look.")

class Mine(fishkit.Estimator):
    """Looks deeply."""
    name, options = "mine", Keys

@fishkit.hook
def fishkit_estimators():
    return [Mine()]
'''


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    path = tmp_path_factory.mktemp("catalogue") / "mine.py"
    path.write_text(PLUGIN)
    return path


@pytest.fixture(scope="module")
def schema(plugin):
    document = json.loads(cli("schema", "--plugin", plugin).out)
    jsonschema.Draft7Validator.check_schema(document)
    return jsonschema.Draft7Validator(document)


def test_the_list_says_who_provides_each_plugin(plugin):
    blocks = cli("plugins", "--plugin", plugin).out.split("\n\n")
    (theirs,) = [block for block in blocks if "Looks deeply." in block]
    (ours,) = [block for block in blocks if "  mle " in block]
    assert "mine.py" in theirs and ours.startswith("Estimator, from fishkit")


def test_one_plugins_keys_have_their_meaning_limits_and_defaults(plugin):
    text = " ".join(cli("plugins", "mine", "--plugin", plugin).out.split())
    assert "depth How [bold]deep to look. [integer ≥ 1; default 3]" in text
    assert "parameters.NAME.min" in text


def test_a_misspelt_name_gets_a_suggestion():
    finished = cli("plugins", "spectrl")
    assert (finished.status, "Did you mean 'spectral'?" in finished.err) == (2, True)


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.toml")), ids=lambda path: path.stem)
def test_the_schema_accepts_every_bundled_scenario(schema, path):
    schema.validate(tomllib.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("keys", "valid"),
    [
        ({}, True),
        ({"model": "gompertz", "parameters": {"r": {"min": 0.1}, "K": 5}}, True),
        ({"estimator": "mine", "depth": 2}, True),
        ({"estimator": "mine", "depth": 0}, False),
        ({"depth": 2}, False),
        ({"estimator": "mel"}, False),
        ({"model": "foxx"}, False),
        ({"parameters": {"r": {"least": 0.1}}}, False),
    ],
)
def test_the_schema_knows_the_keys_of_each_installed_plugin(schema, keys, valid):
    assert schema.is_valid({"fit": {"a": keys}}) == valid
