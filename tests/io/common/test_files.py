import os
import stat

import pytest

from tsptw_rs.io._common.files import write_atomically

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def test_text_is_utf8_with_its_own_line_ends(tmp_path):
    write_atomically(tmp_path / "day.csv", "Café\r\n")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"Caf\xc3\xa9\r\n"]


@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, error):
    def fail(_):
        raise error

    (tmp_path / "day.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(type(error)):
        write_atomically(tmp_path / "day.csv", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_error_names_the_file_asked_for(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"day\.csv"):
        write_atomically(tmp_path / "missing" / "day.csv", b"")


@posix
def test_a_link_and_private_permissions_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (real.read_bytes(), stat.S_IMODE(real.stat().st_mode)) == (b"new", 0o600)


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(tmp_path / "pipe", b"through")
        assert reader.read() == b"through"
