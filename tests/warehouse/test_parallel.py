import time

import pytest

from warehouse.parallel import even_shares, in_parallel
from warehouse.sql import connect


def test_shares_are_even_and_small_items_get_no_thread_of_their_own():
    sizes = {"a": 5, "b": 3, "c": 2}
    assert even_shares(sizes) == [["a"], ["b", "c"]]
    assert even_shares(sizes, worth_a_thread=4) == [["a", "b", "c"]]


def test_an_error_stops_a_thread_that_was_between_two_statements():
    finished = []

    def work(cursor, share):
        if share == ["fails"]:
            raise ValueError("broken")
        time.sleep(0.2)
        finished.append(cursor.sql("select bit_xor(hash(range)) from range(10000000000)").fetchall())

    with connect() as connection, pytest.raises(ValueError, match="broken"):
        in_parallel(connection, work, [["fails"], ["slow"]])
    assert not finished
