library(credibilitybatch)
testthat::test_check("credibilitybatch")
