"""Files that are damaged, or larger, wider or deeper than any real one."""

import gzip
import io
import subprocess
import sys
import zipfile

import pytest
from fuzz import fuzz
from saved_files import collection, feature, zipped

from minimaxloc import InputError
from minimaxloc._io.limits import MOST_COLUMNS

MEBIBYTE = 1 << 20
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))
from minimaxloc._cli import main
sys.exit(main(["solve", "points.csv"]))
"""


def test_damaged_files_get_an_answer_or_a_clear_error(save):
    statuses = fuzz(1000, seed=1)
    assert min(statuses[0], statuses[2]) > 40


def gzip_of_blanks():
    return gzip.compress(b"x,y\n") + gzip.compress(b"\n" * (16 * MEBIBYTE)) * 256


def zip_of_blanks(*names):
    """Its directory declares 3 GiB, which is all that a reader needs to see."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, b"\n" * MEBIBYTE)
        archive.filelist[-1].file_size = 3 << 30
    return buffer.getvalue()


def wrapped(times):
    data = b"x,y\n1,2\n"
    for _ in range(times):
        data = zipped({"a": data})
    return data


@pytest.mark.memory_limit
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (gzip_of_blanks, "too large when unpacked"),
        (lambda: gzip.compress(gzip_of_blanks()), "too large when unpacked"),
        (lambda: zip_of_blanks("a.csv"), "too large when unpacked"),
        (lambda: zip_of_blanks("[Content_Types].xml", "xl/a.xml"), "too large when unpacked"),
        (lambda: wrapped(5), "archives are nested too deeply"),
        (lambda: "x,y" + ",a" * (20 * MOST_COLUMNS) + "\n1,2\n", "too many columns"),
        (lambda: '{"type":' + "[" * (20 * MEBIBYTE), "nested too deeply"),
        (
            lambda: "x,y," + ",".join(f"weight_{j + 1}" for j in range(999)) + "\n1,2" * 10**6,
            "too short",
        ),
    ],
    ids=["gzip", "twice", "zip", "xlsx", "archives", "columns", "brackets", "short lines"],
)
def test_past_a_limit_a_file_is_refused_in_little_memory(save, monkeypatch, make, message):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    save(make())
    done = subprocess.run(
        [sys.executable, "-c", CAPPED], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr


def test_within_the_limits_a_file_is_read(read):
    assert read(wrapped(4)).problems[0].points.tolist() == [[1, 2]]
    in_quotes = collection(feature([1, 2], a="[" * 999, b='\\"[' * 999))
    assert read(in_quotes).problems[0].points.tolist() == [[2, 1]]
    with pytest.raises(InputError, match="nested too deeply"):
        read(collection(feature([1, 2], name="?")).replace('"?"', "[" * 300 + "]" * 300))


def calls_to_read(read, content, *flags):
    """Counts, unlike times, are the same on any machine."""
    calls = 0

    def profile(frame, event, argument):
        nonlocal calls
        calls += 1

    sys.setprofile(profile)
    try:
        read(content, *flags)
    finally:
        sys.setprofile(None)
    return calls


@pytest.mark.parametrize(
    "make",
    [
        lambda n: ("x,y," + ",".join(f"c{j}" for j in range(n)) + ("\n1,2" + ",3" * n) * 4,),
        lambda n: (
            ",".join(names := [f"c{j}" for j in range(n)]) + ("\n1" + ",3" * (n - 1)) * 4,
            "--coords",
            ",".join(names),
        ),
        lambda n: (collection(*(feature([1, 2], **{f"p{j}": 1}) for j in range(n))),),
        lambda n: (
            collection(*(feature([1, 2], **{f"{'pP'[j % 2]}{j // 2}": 1}) for j in range(n))),
        ),
    ],
    ids=["wide", "many coordinates", "different properties", "two spellings"],
)
def test_work_grows_linearly(read, make):
    calls_to_read(read, *make(10))
    assert calls_to_read(read, *make(2000)) < 10.5 * calls_to_read(read, *make(200))
