import io
import json
import struct
import zipfile
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gwdash.exports import EXPORTS, local_csv
from gwdash.project import archive, versions
from gwdash.project.decode import Decoder
from gwdash.project.encode import Encoder
from gwdash.project.file import open_project, save_project
from gwdash.texts import Message, UserError
from tests.analysis.helpers import all_tables
from tests.exports.helpers import EN, ID, KINDS, analysis_of


def assert_same(opened, saved, path="analysis"):
    if isinstance(saved, Message):
        assert (opened.key, EN(opened), ID(opened)) == (saved.key, EN(saved), ID(saved)), path
    elif is_dataclass(saved):
        assert type(opened) is type(saved), path
        for each in fields(saved):
            assert_same(getattr(opened, each.name), getattr(saved, each.name), f"{path}.{each.name}")
    elif isinstance(saved, pd.DataFrame):
        pd.testing.assert_frame_equal(opened, saved, check_exact=True)
    elif isinstance(saved, pd.Series):
        assert (list(opened), opened.crs) == (list(saved), saved.crs), path
    elif isinstance(saved, tuple):
        for ours, theirs in zip(opened, saved, strict=True):
            assert_same(ours, theirs, path)
    else:
        np.testing.assert_equal(opened, saved, path)


def members_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as target:
        for name, member in members.items():
            target.writestr(name, member)
    return content.getvalue()


class Opened:
    """A saved project, unpacked for editing."""

    def __init__(self, content):
        self.members = members_of(content)
        self.manifest = json.loads(self.members["manifest.json"])
        self.tree = json.loads(self.members["analysis.json"])

    def put_array(self, reference, array):
        content = io.BytesIO()
        np.save(content, array)
        self.members[reference["array"]] = content.getvalue()

    def packed(self):
        documents = {"manifest.json": json.dumps(self.manifest), "analysis.json": json.dumps(self.tree)}
        return zipped(self.members | documents)


@cache
def saved_bytes():
    return save_project(analysis_of("awkward"))


@pytest.fixture
def project():
    return Opened(saved_bytes())


def refusal(content):
    with pytest.raises(UserError) as caught:
        open_project(content)
    assert EN(caught.value.message) != ID(caught.value.message)
    return caught.value.message


@pytest.mark.parametrize("kind", KINDS)
def test_every_field_comes_back_and_saves_to_the_same_bytes(kind):
    analysis = analysis_of(kind)
    content = EXPORTS["project"].write(analysis, ID)
    opened = open_project(content)
    assert_same(opened, analysis)
    assert opened.answers(analysis.dataset, analysis.settings)
    assert save_project(opened) == content


def test_the_file_is_plain_data_that_names_no_code():
    members = members_of(saved_bytes())
    assert {name.rpartition(".")[2] for name in members} == {"json", "npy", "bin"}
    assert not any(word in members["analysis.json"] for word in (b"gwdash.", b"gwcore", b"Analysis", b"NaN"))
    stored = json.loads(members["analysis.json"])["local"]["coef"]["array"]
    np.testing.assert_array_equal(np.load(io.BytesIO(members[stored])), analysis_of("awkward").local.coef)


def test_missing_optional_fields_take_defaults_and_unknown_ones_are_reported(project):
    del project.tree["labels"], project.tree["settings"]["alpha"]
    project.tree["settings"]["from_a_later_version"] = 1
    opened = open_project(project.packed())
    assert (opened.labels.title, opened.settings.alpha) == ("", 0.05)
    notice = opened.dataset.notices[-1]
    assert (notice.level, notice.message.values["parts"]) == ("warning", ["analysis.settings.from_a_later_version"])


def test_a_renamed_field_keeps_its_stored_key():
    @dataclass
    class Renamed:
        cross_validation: int = field(default=0, metadata={"stored_as": "held_out"})

    stored, decoder = Encoder(None).encode(Renamed(7), "analysis"), Decoder(None)
    assert stored == {"held_out": 7}
    assert (decoder.decode(Renamed, stored, "analysis"), decoder.unknown) == (Renamed(7), [])


def test_an_older_file_passes_through_each_later_migration_in_order(project, monkeypatch):
    def move(old, new):
        return lambda tree: tree["settings"].update({new: tree["settings"].pop(old)})

    monkeypatch.setattr(versions, "MIGRATIONS", {3: move("level", "alpha"), 1: None, 2: move("size", "level")})
    monkeypatch.setattr("gwdash.project.file.VERSION", 4)
    del project.tree["settings"]["alpha"]
    project.manifest["version"], project.tree["settings"]["size"] = 2, 0.2
    opened = open_project(project.packed())
    assert (opened.settings.alpha, opened.dataset.notices) == (0.2, ())


def test_a_message_that_has_left_the_catalogue_keeps_its_words(project):
    project.tree["baseline"]["design"]["notices"][0]["message"]["message"] = "input.long_gone"
    before = analysis_of("awkward").design.notices[0].message
    after = open_project(save_project(open_project(project.packed()))).design.notices[0].message
    assert (EN(after), ID(after)) == (EN(before), ID(before))


def test_a_newer_format_says_to_update(project):
    project.manifest["version"] = versions.VERSION + 1
    project.tree = "laid out some other way"
    assert refusal(project.packed()) == Message("project.newer", version=versions.VERSION + 1, known=versions.VERSION)


@pytest.mark.parametrize("content", [b"", b"a,b\n1,2\n", zipped({"a.shp": b""}), zipped({"manifest.json": b"{}"})])
def test_other_files_are_not_projects(content):
    assert refusal(content).key == "project.not_a_project"


def test_a_download_cut_short_is_damaged():
    assert refusal(saved_bytes()[:5000]).key == "project.damaged"


@pytest.mark.parametrize(
    ("edit", "where"),
    [
        (lambda p: p.tree["local"].pop("se"), "local.se"),
        (lambda p: p.tree["dataset"]["names"].pop(), "dataset.names"),
        (lambda p: p.tree["settings"].update(family="zip"), "settings.family"),
        (lambda p: p.tree["settings"].update(kernel="triangle"), "settings.kernel"),
        (lambda p: p.tree["settings"].update(response="absent"), "settings.response"),
        (lambda p: p.tree["settings"].update(alpha=5), "settings.alpha"),
        (lambda p: p.put_array(p.tree["local"]["coef"], np.zeros((3, 4))), "local.coef"),
        (lambda p: p.put_array(p.tree["local"]["fitted"], np.array(["text"] * 62)), "local.fitted"),
        (lambda p: p.put_array(p.tree["baseline"]["design"]["rows"], np.arange(62) + 9), "design.rows"),
        (lambda p: p.put_array(p.tree["local"]["se"], np.array([{}], dtype=object)), "se.npy"),
        (lambda p: p.tree["local"].update(se=p.tree["local"]["coef"]), "coef.npy"),
    ],
)
def test_a_part_that_does_not_fit_is_named(project, edit, where):
    edit(project)
    assert refusal(project.packed()).values["where"].endswith(where)


def test_an_array_header_cannot_claim_memory(project):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)})
    project.members[project.tree["local"]["coef"]["array"]] = header.getvalue()
    assert refusal(project.packed()).key == "project.damaged_at"


def test_endlessly_nested_shapes_are_refused(project):
    shapes, nested = project.tree["dataset"]["shapes"], struct.pack("<BII", 1, 7, 1) * 200_000
    project.members[shapes["wkb"]["file"]] = nested
    project.put_array(shapes["lengths"], np.array([len(nested)]))
    assert refusal(project.packed()).values["where"] == "analysis.dataset.shapes"


def test_limits_hold_on_opening_and_on_saving(project, monkeypatch):
    monkeypatch.setattr(archive, "MOST_UNPACKED", archive.MEGABYTE)
    project.members["padding"] = bytes(2 * archive.MEGABYTE)
    assert refusal(project.packed()) == Message("project.too_large", size=3, most=1)
    assert refusal(zipped({str(name): b"" for name in range(10_001)})).key == "project.too_many_members"
    analysis = analysis_of("gaussian")
    with pytest.raises(UserError, match="too large"):
        save_project(replace(analysis, dataset=replace(analysis.dataset, credit="x" * 2 * archive.MEGABYTE)))


def test_a_member_that_understates_its_size_is_refused(project):
    content = bytearray(zipped({"manifest.json": project.members["manifest.json"] + b" " * 5_000_000}))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, len(project.members["manifest.json"]))
    assert refusal(bytes(content)).key == "project.damaged"


@settings(max_examples=100)
@given(data=st.data())
def test_changed_bytes_give_a_message_or_the_same_analysis(data):
    content = bytearray(saved_bytes())
    for _ in range(data.draw(st.integers(1, 3))):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    try:
        opened = open_project(bytes(content))
    except UserError as error:
        assert error.message.key.startswith("project.")
    else:
        assert_same(opened, analysis_of("awkward"))


def slots(node):
    for key in node if isinstance(node, dict) else range(min(len(node), 2)) if isinstance(node, list) else ():
        yield node, key
        yield from slots(node[key])


@settings(max_examples=100)
@given(data=st.data())
def test_an_edited_value_gives_a_message_or_an_analysis_that_can_be_shown(data):
    project = Opened(saved_bytes())
    node, key = data.draw(st.sampled_from(list(slots(project.tree))))
    value = data.draw(st.sampled_from(["delete", None, True, -1, 0, 1e300, "x", "\ud800", [], {}, {"number": "nan"}]))
    if value == "delete":
        del node[key]
    else:
        node[key] = value
    try:
        opened = open_project(project.packed())
    except UserError as error:
        assert error.message.key.startswith("project.")
    else:
        tables = all_tables(opened)
        assert all(len(column.written(ID)) == len(table) for table in tables for column in table.columns)
        assert local_csv(opened).startswith(b"name,status")
