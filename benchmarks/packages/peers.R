# Times the R package beside coresynth and did, from data frames in memory. Both peers must be installed.
# Rscript peers.R prop99.csv workers.csv

# The sides take turns, and each keeps its least time, so that other work on the machine counts for little.
side_by_side <- function(job, rounds, calls, ...) {
  sides <- list(...)
  seconds <- function(side, times) {
    gc()
    started <- Sys.time()
    for (k in seq_len(times)) estimate <- suppressMessages(suppressWarnings(side()))
    c(as.double(Sys.time() - started, units = "secs") / times, estimate)
  }
  runs <- replicate(rounds, mapply(seconds, sides, calls))
  least <- apply(runs[1, , ], 1, min)
  cat(job, sprintf("\n  %s: %.1f ms, estimate %.4f", names(sides), 1000 * least, runs[2, , 1]), sep = "")
  cat(sprintf("\n  ratio %.1f\n", least[[2]] / least[[1]]))
}

files <- commandArgs(trailingOnly = TRUE)
prop99 <- read.csv(files[[1]])
side_by_side(
  "SDID with 38 placebos on Proposition 99", 20, c(20, 5),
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
  "Callaway and Sant'Anna on workers, with 1,000 multiplier draws", 5, c(3, 1),
  ceteris = function() {
    ceteris::callaway_santanna(workers, first_treated = "first", se = "bootstrap", replications = 1000)$att$estimate
  },
  did = function() {
    cells <- did::att_gt("outcome", "time", "unit", "first", data = workers, biters = 1000)
    did::aggte(cells, type = "simple")$overall.att
  }
)
