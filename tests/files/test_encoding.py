import pytest

from mpviz.errors import InputError
from mpviz.files.encoding import MAX_BYTES, decode, read_bytes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_with_and_without_a_mark(encoding):
    assert decode("Zähler;1\r\nb;2\rc;3\n".encode(encoding)) == "Zähler;1\nb;2\nc;3\n"


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Zeit;Zähler;Größe (€)", "cp1252"),
        ("Période;Consommation électrique;Température °C", "cp1252"),
        ("Año;Generación", "cp1252"),
        ("Время;Потребление;Солнечная генерация", "cp1251"),
        ("日時;消費電力量;太陽光発電", "cp932"),
    ],
)
def test_windows_code_pages(header, encoding):
    text = header + "\n" + "1;2,5;3\n" * 500
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"%PDF-1.7 ...", "PDF"),
        (b"\x89PNG\r\n\x1a\n", "PNG"),
        (b"\xff\xd8\xff\xe0", "JPEG"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"old \.xls"),
        (bytes(range(128)), "binary"),
        ("cut short".encode("utf-16")[:-1], "not valid utf-16"),
    ],
)
def test_other_files_are_named(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data)


def test_paths_and_uploads(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(b"abc")
    assert read_bytes(path) == read_bytes(str(path)) == read_bytes(memoryview(b"abc")) == b"abc"


def test_unusable_sources(tmp_path):
    for source, cause in [
        (tmp_path / "absent.csv", "absent.csv"),
        (tmp_path, "Cannot read"),
        (b"", "empty"),
        (bytes(MAX_BYTES + 1), "20 MB"),
        (3, "path or bytes"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_bytes(source)
