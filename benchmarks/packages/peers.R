# Times the R package beside coresynth and did, from data frames in memory. Both peers must be installed.
# Rscript peers.R prop99.csv workers.csv

# The sides take turns, and the last is the peer.
# The least time is the one that other work on the machine spoils least.
side_by_side <- function(job, rounds, calls, ...) {
  sides <- list(...)
  time_one <- function(side) {
    started <- Sys.time()
    estimate <- suppressMessages(suppressWarnings(side()))
    c(1000 * as.double(Sys.time() - started, units = "secs"), estimate)
  }
  runs <- replicate(rounds, lapply(sides, function(side) replicate(calls, time_one(side))), simplify = FALSE)
  times <- sapply(names(sides), function(name) unlist(lapply(runs, function(run) run[[name]][1, ])))
  cat(job, sprintf("\n  %s estimates %.4f", names(sides), sapply(runs[[1]], `[`, 2)), "\n")
  for (pick in c("min", "median")) {
    picked <- apply(times, 2, pick)
    ratios <- picked[[length(picked)]] / picked
    cat(sprintf("  %s of %s: %.1f ms, ratio %.1f\n", pick, names(sides), picked, ratios), sep = "")
  }
}

files <- commandArgs(trailingOnly = TRUE)
prop99 <- read.csv(files[[1]])
side_by_side(
  "SDID with 38 placebos on Proposition 99", 20, 10,
  ceteris = function() ceteris::sdid(prop99, "State", "Year", "PacksPerCapita", "treated", se = "placebo")$att$estimate,
  coresynth = function() {
    fit <- coresynth::scm_fit(PacksPerCapita ~ treated | State + Year, prop99, method = "sdid")
    coresynth::sdid_inference(fit, method = "placebo")
    fit$estimate
  }
)

workers <- stats::setNames(read.csv(files[[2]]), c("unit", "time", "outcome", "treated"))
workers$first <- ave(ifelse(workers$treated == 1, workers$time, Inf), workers$unit, FUN = min)
workers$first[is.infinite(workers$first)] <- 0
workers$treated <- NULL
side_by_side(
  "Callaway and Sant'Anna on workers, with 1,000 multiplier draws", 3, 1,
  ceteris = function() {
    ceteris::callaway_santanna(workers, first_treated = "first", se = "bootstrap", replications = 1000)$att$estimate
  },
  "ceteris with its default inference" = function() {
    ceteris::callaway_santanna(workers, first_treated = "first")$att$estimate
  },
  did = function() {
    cells <- did::att_gt("outcome", "time", "unit", "first", data = workers, biters = 1000)
    did::aggte(cells, type = "simple")$overall.att
  }
)
