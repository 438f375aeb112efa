skip_if(Sys.info()[["sysname"]] != "Linux", "These look for processes in /proc.")

# A process that has ended has no command line, even before it is collected.
is_running <- function(pid) {
  tryCatch(length(readBin(sprintf("/proc/%d/cmdline", pid), "raw")) > 0, condition = function(failure) FALSE)
}

soon <- function(holds) {
  deadline <- Sys.time() + 20
  while (!holds() && Sys.time() < deadline) Sys.sleep(0.02)
  holds()
}

worker_pid <- function() session$worker$process$get_pid()

# Starts long work, and does something each time that the worker reports on it.
long_fit <- function(panel, on_progress) {
  local_mocked_bindings(progress_bar = function() list(show = function(progress) on_progress(), wipe = function() NULL))
  sdid(panel, se = "bootstrap", replications = 1e5)
}

test_that("forks work after a first call, and leave the parent's worker alone", {
  panel <- make_panel()
  expected <- coef(sdid(panel))
  own <- worker_pid()
  outcomes <- parallel::mclapply(c(1, 2, 4, 8), mc.cores = 2, function(k) {
    fit <- sdid(transform(panel, outcome = k * outcome))
    gc()
    list(fit = fit, pid = worker_pid())
  })
  expect_equal(vapply(outcomes, function(one) coef(one$fit), 0), c(1, 2, 4, 8) * expected[[1]])
  expect_identical(coef(sdid(panel)), expected)
  expect_identical(worker_pid(), own)
  expect_true(soon(function() !any(vapply(outcomes, function(one) is_running(one$pid), NA))))
})

test_that("an interrupt stops the work within a second, and the next call works", {
  panel <- make_panel()
  large <- simulate("block", units = 2000, periods = 60)
  busy <- worker_pid()
  sent <- NULL
  press <- function() {
    if (is.null(sent)) {
      sent <<- Sys.time()
      tools::pskill(Sys.getpid(), tools::SIGINT)
    }
  }
  outcome <- tryCatch(long_fit(large, press), interrupt = function(interrupt) "interrupted")
  expect_identical(outcome, "interrupted")
  expect_lt(as.double(Sys.time() - sent, units = "secs"), 1)
  expect_false(is_running(busy))
  expect_identical(nobs(sdid(panel)), 120L)
})

test_that("a worker that is killed is replaced", {
  panel <- make_panel()
  fit <- sdid(panel)
  tools::pskill(worker_pid(), tools::SIGKILL)
  expect_true("paths" %in% plots(fit))

  large <- simulate("block", units = 2000, periods = 60)
  kill <- function() tools::pskill(worker_pid(), tools::SIGKILL)
  expect_error(long_fit(large, kill), "worker ended", class = "ceteris_worker_error")
  expect_identical(coef(sdid(panel)), coef(fit))
})

test_that("no process outlives R, whether it ends after forks or is killed at work", {
  make_panel()
  start <- "panel <- ceteris::simulate('block', units = 2000); cat(ceteris:::session$worker$process$get_pid(), fill = TRUE)"
  forks <- "invisible(parallel::mclapply(1:2, function(k) ceteris::did(panel, se = 'none'), mc.cores = 2))"
  kill <- "system(sprintf('(sleep 1; kill -9 %d) &', Sys.getpid()))"
  work <- "ceteris::sdid(panel, se = 'bootstrap', replications = 1e5)"
  for (script in list(c("invisible(parallel::mclapply(1:2, c, mc.cores = 2))", start, forks), c(start, kill, work))) {
    run <- processx::run(file.path(R.home("bin"), "Rscript"), rbind("-e", script), error_on_status = FALSE)
    expect_no_match(run$stderr, "Error")
    expect_true(soon(function() !is_running(as.integer(run$stdout))))
  }
})

test_that("a missing program is explained", {
  script <- "Sys.setenv(CETERIS_BINARY = '/absent'); ceteris::simulate('block')"
  run <- processx::run(file.path(R.home("bin"), "Rscript"), c("-e", script), error_on_status = FALSE)
  expect_match(run$stderr, "CETERIS_BINARY is '/absent', which is not a file")
})
