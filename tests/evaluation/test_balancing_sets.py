from albp_rllib.evaluation.balancing_sets import HEADERS, SETS, measure, summary


def test_a_set_is_measured_against_its_table(tmp_path):
    (folder := tmp_path / "salbp_in2").mkdir()
    (folder / "CHAIN.IN2").write_text("3\n5\n10\n5\n1,2\n2,3\n-1,-1\n")
    (folder / "u_lines.csv").write_text("instance,cycle_time,upper\nCHAIN,10,4\nCHAIN,20,1\n")
    results = [measure(case, 60) for case in SETS["u_lines"](tmp_path)]
    row = dict(zip(HEADERS, summary("u_lines", results), strict=True))
    assert [result.value for result in results] == [2, 1]
    assert [row[key] for key in ("proven", "at best known", "below it", "mean gap %")] == [
        2,
        2,
        1,
        -25,
    ]
