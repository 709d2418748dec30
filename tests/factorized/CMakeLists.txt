frkc_tests(factorized frkc GTest::gmock)
target_include_directories(factorized_tests PRIVATE ${PROJECT_SOURCE_DIR}/paper)
