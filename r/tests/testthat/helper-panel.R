# Twelve units over ten years, of which two are treated from 2006.
make_panel <- function() {
  skip_if(
    Sys.getenv("CI") != "true" && inherits(try(find_binary(), silent = TRUE), "try-error"),
    "The ceteris program is not installed."
  )
  set.seed(1)
  panel <- data.frame(unit = rep(sprintf("u%02d", 1:12), each = 10), time = rep(2000:2009, 12), x = rnorm(120))
  panel$treated <- as.integer(panel$unit <= "u02" & panel$time >= 2006)
  panel$outcome <- rep(rnorm(12, 20), each = 10) + rnorm(10) + 0.3 * panel$x + 2 * panel$treated + rnorm(120, sd = 0.5)
  panel
}

quietly <- function(code) suppressMessages(suppressWarnings(code, classes = "ceteris_warning"), classes = "ceteris_note")
