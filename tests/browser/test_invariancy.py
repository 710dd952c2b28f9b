def test_a_region_a_line_and_a_point_are_picked(visitor):
    visitor.open("page=invariancy")
    for place, letters in (((-2, -1), "BBNNN"), ((-2.5, 0.04), "BBTNT"), ((-6.05, 1.77), "TBBTB")):
        assert visitor.drag("regions", *place).text("partition") == letters
    assert visitor.drag("regions", -11, 1).text("status") == "infeasible"
