import runpy

import pytest

from holecut.tests.harness.manual import examples


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_examples_print_what_their_comments_say(page, tmp_path):
    code = "\n".join(examples(page, "python"))
    expected = [
        line.split("  # ")[1] for line in code.splitlines() if line.lstrip().startswith("print(")
    ]
    (tmp_path / "example.py").write_text(code, encoding="utf-8")
    printed = []
    runpy.run_path(
        str(tmp_path / "example.py"), {"print": lambda *a: printed.append(" ".join(map(str, a)))}
    )
    assert printed == expected != []
