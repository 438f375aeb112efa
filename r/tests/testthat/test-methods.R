test_that("every method gives the command line's result", {
  folder <- Sys.getenv("CETERIS_CASES")
  skip_if(!nzchar(folder), "CETERIS_CASES does not name the folder that python/tests/cases.py wrote.")
  cases <- jsonlite::read_json(file.path(folder, "cases.json"))
  expect_gt(length(cases), 40)
  for (case in cases) {
    frames <- lapply(case$tables, function(file) read.csv(file.path(folder, file)))
    result <- quietly(do.call(getExportedValue("ceteris", case[["function"]]), c(frames, lapply(case$options, unlist))))
    expected <- jsonlite::parse_json(case$json)
    label <- case[["function"]]

    expect_identical(unname(coef(result)[1]), as.double(expected$att$estimate), label = label)
    expect_identical(result$event_study$estimate, vapply(expected$eventStudy, `[[`, 0, "estimate"), label = label)
    expect_identical(result$notes$code, vapply(expected$notes, `[[`, "", "code"), label = label)
    expect_identical(dim(vcov(result, "all")), rep(nrow(tidy(result, terms = "all")), 2), label = label)
    expect_true(all(vapply(result$tables, is.data.frame, NA)), label = label)

    # Notes and the names of files are spelled differently.
    same <- setdiff(names(expected), c("notes", "options"))
    expect_identical(jsonlite::parse_json(to_json(result))[same], expected[same], label = label)
  }
})

test_that("twfe is the regression on dummies, and coef has the average effect first", {
  panel <- make_panel()
  fit <- quietly(twfe(panel, covariates = "x"))
  slow <- lm(outcome ~ treated + x + unit + factor(time), panel)
  expect_equal(coef(fit), c(ATT = coef(slow)[["treated"]], x = coef(slow)[["x"]]))
  expect_identical(nobs(fit), 120L)
})

test_that("compare takes methods with options of their own", {
  panel <- make_panel()
  both <- quietly(compare(panel, methods = list("did", list(method = "sdid", unit_penalty = 9)), se = "none"))
  expect_identical(tidy(both)$estimate, quietly(c(did(panel)$att$estimate, sdid(panel, unit_penalty = 9)$att$estimate)))
})

test_that("inspect suggests calls that run", {
  data <- make_panel()[-3]
  names(data)[1:2] <- c("state", "year")
  guessed <- quietly(eval(str2lang(inspect(data)$command)))
  expect_identical(quietly(coef(eval(str2lang(guessed$command)))), quietly(coef(sdid(make_panel()))))
})

test_that("study, power and the designs run", {
  make_panel()
  history <- simulate("block", units = 30, periods = 24, effect = 0)[1:3]
  expect_setequal(quietly(study(history, methods = c("did", "sdid"), simulations = 20))$table$method, c("did", "sdid"))
  expect_setequal(quietly(power(history, treated_units = 1:2, durations = 2:3, replications = 40))$table$duration, 2:3)
  expect_identical(nrow(quietly(design_switchback(periods = 20, carryover = 1))$schedule), 20L)
  roster <- data.frame(unit = factor(letters))
  expect_identical(sort(quietly(design_rollout(periods = 6, carryover = 1, roster = roster))$schedule$unit), roster$unit)
})

test_that("by gives each group its own result, and a refused one its reason", {
  panel <- make_panel()
  groups <- list(panel, transform(panel, outcome = 2 * outcome), transform(panel, treated = 0))
  frame <- cbind(do.call(rbind, groups), product = factor(rep(c("a", "b", "c"), each = 120)))
  expect_warning(result <- sdid(frame, by = "product"), "product 'c': There is no result", class = "ceteris_warning")
  rows <- as.data.frame(result)
  expect_identical(rows$product, factor(c("a", "b", "c")))
  expect_identical(rows$estimate, c(sdid(groups[[1]])$att$estimate, sdid(groups[[2]])$att$estimate, NA))
  expect_identical(rows$refusal, c(NA, NA, "no-treated-unit"))
})
