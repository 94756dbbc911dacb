from rich.cells import cell_len

from albp_rllib.cli.text_table import table_lines


def test_numbers_go_to_the_right_and_wide_letters_count_twice():
    rows = [["task", "end"], ["工序", "7"], ["a", "120"]]
    assert list(table_lines(rows, [False, True], 80, "-")) == [
        "task   end",
        "----------",
        "工序     7",
        "a      120",
    ]


def test_a_narrow_terminal_wraps_the_widest_column_and_loses_no_letter():
    rows = [["id", "name"], ["t1", "hang the door\nand fit it"], ["t2", "工序" * 9]]
    lines = list(table_lines(rows, [False, False], 14, "-"))
    assert lines[2:6] == ["t1   hang the", "     door", "     and fit", "     it"]
    assert max(map(cell_len, lines)) == 14 and "".join(lines).count("工") == 9
