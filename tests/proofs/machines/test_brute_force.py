from brute_force import compare


def test_prove_agrees_with_brute_force_on_random_machines():
    runs, decodable = zip(*map(compare, range(150)), strict=True)
    assert set(runs) == {"proved", "refuted"}
    assert set(decodable) == {"proved", "collides", "endless"}
