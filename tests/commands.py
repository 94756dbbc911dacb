"""Running `albp` inside the test's process, where its libraries are loaded already."""

from typer.testing import CliRunner

from albp_rllib.cli.main import build_app


def invoke(*arguments):
    return CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)


def albp_here(*arguments):
    """Return the output of a command that must succeed."""
    result = invoke(*arguments)
    assert result.exit_code == 0, result.stderr
    return result.stdout
