import json


def test_a_partial_plan_lists_the_rest_and_verifies(cutstock):
    assert cutstock("solve classic.csv --stock 40x700").status == 3
    run = cutstock("solve classic.csv --stock 40x700 --partial -o plan.json")
    assert run.status == 0
    assert "Partial plan" in run.out
    assert "97 × 45" in run.out.split("Uncut")[1]
    checked = cutstock("verify classic.csv plan.json --stock 40x700")
    assert (checked.status, "partial" in checked.out) == (0, True)


def test_the_summary_gives_the_setups_bound_the_knife_moves_and_the_open_orders(cutstock, folder):
    (folder / "two.csv").write_text("length,quantity\n60,2\n40,2\n70,3\n30,3\n")
    out = cutstock("solve two.csv --stock 100").out
    assert "2 (the fewest at this yield)" in out
    assert "1 knife move, 2 orders open at most" in out


def test_the_trade_off_is_printed_written_and_drawn(cutstock, folder):
    (folder / "one.csv").write_text("length,quantity\n50,5\n")
    run = cutstock("trade-off one.csv --stock 100 -o table.csv --plot rolls.svg --plans plan.json")
    assert run.out.split() == "Setups Rolls Extra rolls 2 3 0 1 5 2".split()  # noqa: SIM905
    assert (folder / "table.csv").read_text().splitlines()[1:] == ["2,3,3,0,0", "1,5,5,2,2"]
    assert "<svg" in (folder / "rolls.svg").read_text()
    assert json.loads((folder / "plan-1-setups.json").read_text())["stock_used"] == 5
    assert cutstock("trade-off one.csv --stock 100 -o one.csv").status == 2


def test_the_summary_says_that_longer_offcuts_came_before_setups(cutstock):
    assert "5 (the fewest with such offcuts)" in cutstock("solve steel-frame.json").out
    assert "4 (the fewest with such offcuts)" in cutstock("solve steel-frame.json --fewer-setups").out
