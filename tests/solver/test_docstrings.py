"""Every public function says what it takes, gives and raises, with an example that runs."""

import doctest
import inspect
import re

import pytest

from holecut import solver

PUBLIC = {name: getattr(solver, name) for name in solver.__all__}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
FUNCTIONS |= {
    f"Network.{name}": method
    for name, method in inspect.getmembers(solver.Network, inspect.isroutine)
    if not name.startswith("_")
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_itself(name):
    text = inspect.getdoc(FUNCTIONS[name])
    parameters = set(inspect.signature(FUNCTIONS[name]).parameters) - {"self"}
    assert parameters - set(re.findall(r"\w+", text)) == set()
    assert re.search(r"^Returns\b", text, re.MULTILINE) and re.search(
        r"^Raises\b", text, re.MULTILINE
    )
    assert any(example.want for example in doctest.DocTestParser().get_examples(text))


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_print_what_they_say(name, tmp_path, monkeypatch):
    """They may use the public names without importing them, and write to the current folder."""
    monkeypatch.chdir(tmp_path)
    runner, report = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE), []
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs=PUBLIC):
        runner.run(test, out=report.append)
    assert not runner.failures, "".join(report)
