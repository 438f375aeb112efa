library(testthat)

suppressMessages(test_check("ceteris"), classes = "ceteris_note")
