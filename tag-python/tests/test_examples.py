import doctest
import os
import runpy
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pyarrow.parquet
import tagc

BIN = Path(sys.executable).parent


def test_the_manual_is_right(root, monkeypatch):
    monkeypatch.chdir(root)
    for result in [doctest.testmod(tagc)] + [
        doctest.testfile(page, module_relative=False, optionflags=doctest.ELLIPSIS)
        for page in ("README.md", "docs/python.md")
    ]:
        assert result.attempted and not result.failed


def test_the_command_is_installed(root):
    command = [BIN / "tagc", "parse", root / "examples/english/english.tag", "--format", "count"]
    done = subprocess.run(command, input="Kim sleeps\nKim\n", capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (1, "1\n0\n")


def test_the_notebook_runs_and_draws(root):
    folder = root / "tag-python/examples"
    notebook = nbclient.execute(nbformat.read(folder / "tour.ipynb", 4), cwd=str(folder))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/svg+xml" in output.get("data", {}) for output in outputs) == 5


def test_spark_gives_the_rows_of_a_plain_run(root, tmp_path):
    script, grammar = root / "tag-python/examples/spark.py", tmp_path / "g.tag"
    grammar.write_text('tree leaf: S { "a" } tree pair: S { S! S! }')
    sentences = ["a " * n for n in (1, 2, 3, 50, 900)] + ["a b", ""]
    (tmp_path / "in.txt").write_text("\n".join(sentences) + "\n")
    settings = ["spark.ui.enabled=false", "spark.driver.host=127.0.0.1", "spark.driver.bindAddress=127.0.0.1"]
    options = ["--master", "local[2]", *(part for own in settings for part in ("--conf", own))]
    environment = {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    subprocess.run(
        [BIN / "spark-submit", *options, script, grammar, "in.txt", "out"],
        cwd=tmp_path,
        env=os.environ | environment,
        check=True,
    )

    rows = [tuple(row.values()) for row in pyarrow.parquet.read_table(tmp_path / "out").to_pylist()]
    plain = runpy.run_path(str(script))["parse_all"](
        tagc.Parser.load(grammar, max_work=50_000_000), sentences
    )
    assert sorted(rows) == sorted(plain)
    assert [("limit" in row[4], row[1]) for row in sorted(rows) if row[4]] == [
        (False, None),
        (True, None),
        (False, None),
    ]
