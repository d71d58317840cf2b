import subprocess
import sys

import pytest

import bwzip

TABLE = b"city,people\nOulu,214000\nGraz,303000\n"


@pytest.mark.parametrize(
    "imports",
    ["import fsspec, bwzip", "import bwzip; assert 'fsspec' not in sys.modules; import fsspec"],
)
def test_the_codec_is_registered_in_either_order(tmp_path, imports):
    path = tmp_path / "a.csv.bwz"
    path.write_bytes(bwzip.compress(TABLE))
    program = f"""import sys; {imports}
with fsspec.open(sys.argv[1], compression="infer") as file:
    sys.stdout.buffer.write(file.read())"""
    assert subprocess.check_output([sys.executable, "-c", program, path]) == TABLE


def test_fsspec_writes_and_reads_by_suffix(s3):
    import fsspec

    with fsspec.open("s3://bucket/a.csv.bwz", "wt", compression="infer") as file:
        file.write(TABLE.decode())
    assert s3.fs.cat_file("bucket/a.csv.bwz") == bwzip.compress(TABLE)
    with fsspec.open("s3://bucket/a.csv.bwz", "rt", compression="infer") as file:
        assert file.read() == TABLE.decode()


def test_pandas_reads_through_fsspec(s3, tmp_path):
    pandas = pytest.importorskip("pandas")
    (tmp_path / "a.csv.bwz").write_bytes(bwzip.compress(TABLE))
    for url in (s3.put("b.csv.bwz", bwzip.compress(TABLE)), f"local://{tmp_path}/a.csv.bwz"):
        table = pandas.read_csv(url, storage_options={"compression": "infer"})
        assert table.to_dict("list") == {"city": ["Oulu", "Graz"], "people": [214000, 303000]}
