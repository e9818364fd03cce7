import pytest

from holecut.plugin.common.files import replacing
from holecut.solver import HoleCutError


def test_a_failure_halfway_leaves_the_old_file(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(HoleCutError, match="No space"), replacing(path, ".csv") as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_link_is_written_through(tmp_path):
    link, real = tmp_path / "link.json", tmp_path / "real.json"
    link.symlink_to(real)
    with replacing(link, ".json") as draft:
        draft.write_text("new")
    assert link.is_symlink() and real.read_text() == "new"
