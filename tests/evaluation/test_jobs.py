from albp_rllib import load_policy
from albp_rllib.policies.bundle import SHIPPED
from jobs.benchmarks import disruption_study, replanning_optimality


def test_the_disruption_study_has_a_row_for_every_method(capsys):
    disruption_study.main(policy=SHIPPED, case=["0.3:0.01:2"], quick=True)
    assert capsys.readouterr().out.count(" 2/2 ") == 5


def test_sampling_is_optimal_at_least_as_often_as_the_greedy_pass():
    _, states, _, greedy, sampled = replanning_optimality.measure("15x10", 6, load_policy())
    assert states == 6
    assert 0 < sampled >= greedy
