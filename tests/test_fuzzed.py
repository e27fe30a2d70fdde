"""What fuzzing found."""

import pytest

from .helpers import gramind

LONG = "This sentence stands in a column that the header does not have."


@pytest.mark.parametrize("header", ["student", "student,level"])
def test_the_text_is_not_sought_beyond_a_tables_header(header, tmp_path):
    (tmp_path / "a.csv").write_text(f"{header}\na,b\nc,d\ne,f,{LONG}\ng,h,{LONG}\n")
    result = gramind("parse", tmp_path / "a.csv")
    assert result.err.splitlines()[-1].startswith("Error:") and not result.out
