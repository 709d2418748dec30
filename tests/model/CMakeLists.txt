frkc_tests(model frkc_model)
