frkc_tests(schemes frkc GTest::gmock)
