def test_the_data_and_the_model_are_in_view(open_screen, demo, demo_model):
    status = open_screen("model/tune", demo, demo_model).caption[0].value
    assert "synthetic" in status.lower()
    assert "4,000 statements" in status
    assert "SVM" in status
