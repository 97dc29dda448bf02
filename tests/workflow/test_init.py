from exosoft_core.commands.main import main


def test_the_new_folder_has_a_valid_example_and_may_be_made_twice(tmp_path, capsys):
    for _ in range(2):
        assert main(["init", str(tmp_path / "new folder")]) == 0
    assert main(["check", str(tmp_path / "new folder")]) == 0
    assert "hd4747: valid" in capsys.readouterr().out


def test_nothing_is_overwritten(tmp_path, capsys):
    (tmp_path / "Snakefile").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "Snakefile would be overwritten" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_file_is_no_folder(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["init", str(tmp_path / "file")]) == 1
    assert "cannot write there" in capsys.readouterr().err
