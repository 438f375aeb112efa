test_that("periods come back in their own class", {
  panel <- make_panel()
  days <- as.Date("2024-03-26") + 0:9
  kinds <- list(
    2000 + 0:9, days, factor(sprintf("2020-%02d", 1:10)), as.POSIXct(format(days), tz = "Europe/Berlin"),
    as.POSIXct(format(days), tz = "UTC"), as.POSIXct("2024-03-26 03:00", tz = "America/New_York") + 3600 * 0:9
  )
  for (times in kinds) {
    frame <- transform(panel, time = times[time - 1999], treated = NULL)[120:1, ]
    fit <- quietly(sdid(frame, treated_units = c("u01", "u02"), start = times[7]))
    expect_identical(coef(fit), coef(sdid(panel)))
    expect_identical(fit$time_weights$period, times[1:6])
  }
})

test_that("units come back as they went", {
  panel <- make_panel()
  latin <- iconv(paste0("Z\u00fcrich \"", 1:12), "UTF-8", "latin1")
  for (units in list(factor(letters[12:1], levels = letters), paste0("\u5317\u4eac", 1:12), latin, 1e5 * 1:12)) {
    frame <- transform(panel, unit = units[as.integer(substring(unit, 2))], treated = NULL)
    names(frame)[names(frame) == "outcome"] <- "\u58f2\u4e0a"
    fit <- sdid(frame, outcome = "\u58f2\u4e0a", treated_units = units[1:2], start = 2006)
    expect_equal(fit$unit_weights$weight[match(units[3:12], fit$unit_weights$unit)], sdid(panel)$unit_weights$weight)
    expect_identical(class(fit$by_unit$unit), class(units))
  }
})

test_that("a missing value is a gap, and odd columns do no harm", {
  panel <- make_panel()
  frame <- data.frame(list = I(as.list(1:120)), matrix = I(matrix(0, 120, 2)), z = 1i, panel, scaled = scale(panel$x))
  frame$outcome[35] <- NA
  fit <- quietly(imputation(frame))
  expect_identical(coef(fit), quietly(coef(imputation(panel[-35, ]))))
  expect_identical(fit$by_unit$unit, c("u01", "u02"))
  expect_identical(nobs(fit), 119L)
  expect_error(sdid(frame), 'missing = "drop-units"', class = "ceteris_design_error")
  expect_error(sdid(panel[0, ]), class = "ceteris_data_error")
})

test_that("tibbles and data.tables come back as such", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  panel <- make_panel()
  expect_s3_class(sdid(tibble::as_tibble(panel))$event_study, "tbl_df")

  table <- data.table::as.data.table(transform(panel, time = data.table::as.IDate(paste0(time, "-01-01"))))
  fit <- sdid(table)
  data.table::setorderv(table, "x")
  expect_s3_class(fit$by_unit, "data.table")
  expect_identical(fit$by_unit$unit, c("u01", "u02"))
  expect_identical(fit$cohorts$start, data.table::as.IDate("2006-01-01"))
})

test_that("haven's labelled columns are their values, and a unit may be named by its label", {
  skip_if_not_installed("haven")
  panel <- make_panel()
  frame <- tibble::tibble(
    unit = haven::labelled(rep(1:12 + 0, each = 10), c(Ohio = 1, Utah = 2)), time = structure(panel$time, label = "Year"),
    outcome = haven::labelled_spss(replace(panel$outcome, 35, -99), c(Refused = -99), na_values = -99)
  )
  fit <- quietly(imputation(frame, treated_units = c("Ohio", "Utah"), start = 2006))
  expect_equal(coef(fit), quietly(coef(imputation(panel[-35, ]))))
  expect_identical(as.character(haven::as_factor(fit$by_unit$unit)), c("Ohio", "Utah"))
})

test_that("another library reads the Arrow stream as the frame", {
  skip_if_not_installed("nanoarrow")
  rows <- batch_rows + 11
  frame <- data.frame(
    real = rep_len(c(0.5, -1e300, 3), rows), whole = rep_len(c(NA, -7L, 2L), rows), flag = rep_len(c(TRUE, NA, FALSE), rows),
    text = rep_len(c("", "Z\u00fcrich", "abc"), rows), day = rep_len(as.Date(c("1969-12-31", NA, "2024-02-29")), rows)
  )
  bytes <- raw()
  write_arrow(as.list(frame), function(more) bytes <<- c(bytes, more))
  expect_identical(as.data.frame(nanoarrow::read_nanoarrow(bytes)), frame)
})

test_that("a path is found from the current folder", {
  panel <- make_panel()
  expected <- sdid(panel)
  before <- setwd(tempdir())
  on.exit(setwd(before))
  write.csv(panel, "panel.csv", row.names = FALSE)
  expect_equal(sdid("panel.csv")$time_weights, expected$time_weights)
  expect_error(report(sdid("panel.csv"), "panel.csv"), "overwrite the input")
})
