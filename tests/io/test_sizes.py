import openpyxl
import pytest

from shcopt.io.networks import load_network
from shcopt.io.sizes import sized
from shcopt.problem.errors import InputError

KARATE = load_network("karate")  # 34 vertices; its colours are Mr. Hi and Officer


def read(tmp_path, text, **more):
    (tmp_path / "sizes.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return sized(KARATE, table=tmp_path / "sizes.csv", **more).sizes


@pytest.mark.parametrize(
    "text",
    [
        "colour,least,most\nMr. Hi,10,17\nOfficer,,30\n",
        "Officer,-,30\nMr. Hi,10,17",
        '# agreed sizes\n"Mr. Hi" 10 17\nOfficer 0 30\n',
        "Max;Note;Class;Min\r\n50%;his;Mr. Hi;27,5%\r\n30;;Officer;\r\n",
        ",min,max\nMr. Hi,10.0,17.0\nOfficer,,30.0\n",
        "Sizes for the club\n\ncolor\tlower bound\tupper bound\nMr. Hi\t0.29\t0.5\nOfficer\tNA\t0.9\n",
        "colour,least,most\nMr. Hi,10,17\nOfficer,,30\n".encode("utf-16"),
    ],
)
def test_the_same_sizes_however_they_are_written(tmp_path, text):
    assert read(tmp_path, text) == ((10, 0), (17, 30))


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["colour", "least", "most"], ["Mr. Hi", 10, 0.5], ["Officer", None, 30]):
        book.active.append(row)
    book.save(tmp_path / "sizes.xlsx")
    assert sized(KARATE, table=tmp_path / "sizes.xlsx").sizes == ((10, 0), (17, 30))


def test_a_table_and_the_bounds_for_every_class_all_hold(tmp_path):
    assert read(tmp_path, "colour,most\nOfficer,15\n", min_size=3, max_size=20) == ((3, 3), (20, 15))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Officer,15\n", "line 1: .* head its column 'least' or 'most'"),
        ("colour,least,most\n", "expected rows"),
        ("colour,least,most\nOficer,1,20\n", "line 2: there is no colour 'Oficer'"),
        ("Officer,1,20\nOfficer,2,20\n", "line 2: .* already has its sizes on line 1"),
        ("Officer,few,20\n", "line 1: a size is a whole number"),
        ("Officer,1,20,30\n", "line 1: more than 3 cells"),
        ("colour least most\nOfficer 20\n", "line 2: fewer cells"),
        ("Officer,0.2,1\n", "line 1: among shares, is 1 one vertex or all"),
        ("a,b,least\nOfficer,Officer,2\n", "which column holds the colours"),
    ],
)
def test_a_bad_or_ambiguous_table(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
