library(testthat)

test_check("ceteris")
