import random

from shcopt.io.tables import numbering


def test_the_table_gives_the_numbers_that_the_dict_alone_would(monkeypatch):
    monkeypatch.setattr(numbering, "MANY_NAMES", 5)
    rng, ours, plain = random.Random(0), numbering.Numbering(), {}
    pool = ["", *(stem * length + str(v) for stem in "ab" for length in (0, 7, 15, 22, 23, 24, 40) for v in range(40))]
    for block in range(60):
        names = rng.choices(pool[: 10 * block + 9], k=200) + ["Zoë"] * (block % 7 == 0)
        expected = [plain.setdefault(name, len(plain)) for name in names]
        assert ours.number(names, "".join(names).isascii()).tolist() == expected
