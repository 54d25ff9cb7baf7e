import json
from dataclasses import dataclass, field

from hypothesis import given
from hypothesis import strategies as st

from monitoring.results import OMIT_IF_NONE, from_document, rounded, to_document


@dataclass(frozen=True, kw_only=True)
class Move:
    from_: str
    share: float | None
    note: str | None = field(default=None, metadata=OMIT_IF_NONE)


@dataclass(frozen=True, kw_only=True)
class Moves:
    by_name: dict[str, list[Move]]
    added_later: int = 0


MOVES = st.builds(
    Move, from_=st.text(), share=st.none() | st.floats(-1e300, 1e300), note=st.none() | st.text()
)


def test_a_result_becomes_plain_rounded_json():
    found = Moves(
        by_name={"in_": [Move(from_="A", share=0.1 + 0.2), Move(from_="B", share=None, note="few")]}
    )
    listed = [{"from": "A", "share": 0.3}, {"from": "B", "share": None, "note": "few"}]
    assert to_document(found) == {"by_name": {"in_": listed}, "added_later": 0}


@given(st.builds(Moves, by_name=st.dictionaries(st.text(), st.lists(MOVES, max_size=3), max_size=3)))
def test_a_result_comes_back_from_json_as_it_was_stored(found):
    assert from_document(Moves, json.loads(json.dumps(to_document(found)))) == rounded(found)


def test_an_earlier_or_a_later_result_still_opens():
    assert from_document(Moves, {"by_name": {}, "not_known_yet": 1}) == Moves(by_name={})
