test_that("an estimate prints briefly, and its summary has it all", {
  fit <- sdid(make_panel())
  expect_output(print(fit), sprintf("Average effect +%.4f", fit$att$estimate))
  expect_no_match(capture_output(print(fit)), "Event time")
  expect_output(print(summary(fit)), "Event time")
})

test_that("intervals are the engine's at any level", {
  panel <- make_panel()
  fit <- sdid(panel)
  narrower <- sdid(panel, level = 0.8)$att
  expect_identical(confint(fit), rbind(ATT = c("2.5 %" = fit$att$lower, "97.5 %" = fit$att$upper)))
  expect_identical(confint(fit, "ATT", level = 0.8), rbind(ATT = c("10 %" = narrower$lower, "90 %" = narrower$upper)))
  expect_identical(tidy(fit, conf.level = 0.8)$conf.low, narrower$lower)
  expect_equal(sqrt(vcov(fit)[["ATT", "ATT"]]), fit$att$standard_error)
})

test_that("the event study's covariance gives the standard error of its mean", {
  fit <- quietly(callaway_santanna(make_panel(), se = "analytic"))
  after <- paste("event time", 0:3)
  expect_equal(mean(coef(fit, "event_study")[after]), fit$att$estimate)
  expect_equal(sqrt(mean(vcov(fit, "event_study")[after, after])), fit$att$standard_error)
})

test_that("broom and modelsummary take estimates", {
  skip_if_not_installed("broom")
  skip_if_not_installed("modelsummary")
  panel <- make_panel()
  fits <- quietly(list(SDID = sdid(panel), TWFE = twfe(panel, covariates = "x")))
  expect_named(broom::tidy(fits$SDID), c("term", "estimate", "std.error", "p.value", "conf.low", "conf.high"))
  expect_identical(broom::glance(fits$SDID)$treated.units, 2L)

  table <- modelsummary::modelsummary(fits, output = "data.frame")
  expect_identical(table$SDID[1:2], sprintf(c("%.3f", "(%.3f)"), c(fits$SDID$att$estimate, fits$SDID$att$standard_error)))
  expect_identical(table$TWFE[table$term == "Num.Obs."], "120")
})

test_that("a stored result has its tables, plots and report", {
  panel <- make_panel()
  fit <- unserialize(serialize(sdid(panel), NULL))
  expect_identical(fit$unit_weights, sdid(panel)$unit_weights)
  expect_true("event-study" %in% plots(fit))

  files <- tempfile(fileext = c(".svg", ".png", ".html", ".pdf"))
  plot(fit, "event-study", file = files[1])
  expect_match(readLines(files[1], warn = FALSE), "<svg", all = FALSE)
  plot(fit, file = files[2])
  expect_identical(ncol(png::readPNG(files[2])), 2160L)
  page <- readLines(report(fit, files[3]), warn = FALSE)
  expect_match(page, "ceteris::sdid(data)", fixed = TRUE, all = FALSE)
  expect_match(page, "Backdated treatment", all = FALSE)
  grDevices::pdf(files[4])
  plot(fit)
  grDevices::dev.off()
  expect_gt(file.size(files[4]), 20000)
})

test_that("a plot is never drawn from other data", {
  panel <- make_panel()
  file <- tempfile(fileext = ".csv")
  write.csv(panel, file)
  fit <- sdid(file)
  sdid(panel)
  write.csv(transform(panel, outcome = x), file)
  expect_error(plots(fit), "changed after this result was made")
})

test_that("notes and errors are conditions that name arguments as R does", {
  panel <- make_panel()
  note <- expect_message(sdid(panel, where = "time>=2001"), '`where = "time>=2001"` kept 108', class = "ceteris_note")
  expect_identical(note$code, "rows-filtered")
  error <- expect_error(sdid(panel, outcome = "sales"), class = "ceteris_data_error")
  expect_identical(error[c("code", "column")], list(code = "unknown-column", column = "sales"))
  expect_error(sdid(panel, unit_penalty = -1), "`unit_penalty` must be", class = "ceteris_option_error")
  expect_error(sdid(panel, unit_pen = 1), "sdid has no option `unit_pen`", class = "ceteris_option_error")
  expect_error(switchback(panel), "`carryover` is needed", class = "ceteris_option_error")
  expect_error(sdid(as.matrix(panel)), "must be a data frame or a path")
})

test_that("sensitivity is the same from an estimate and from its covariance", {
  fit <- quietly(twfe(make_panel(), sensitivity = "relative", target = 1, se = "analytic"))
  again <- quietly(sensitivity(fit$tables$event_study_covariance, target = 1, freedom = 11))
  expect_equal(again$table$upper, fit$sensitivity$intervals$upper)
  expect_error(sdid(make_panel(), sensitivity = "smooth"), "small by construction", class = "ceteris_design_error")
})

test_that("cells and their spend may be given by name", {
  cells <- list(tv = "u01", web = c("u02", "u03"))
  fit <- quietly(did(make_panel(), cell = cells, start = 2006, spend = c(tv = 4, web = 6.5)))
  expect_equal(fit$subgroups$units, c(1, 2))
  expect_equal(fit$return_on_spend$estimate, 12 * fit$att$estimate / 10.5)
})
