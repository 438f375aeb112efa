fail <- function(kind, message, fields = list()) {
  classes <- c(sprintf("ceteris_%s_error", kind), "ceteris_error", "error", "condition")
  stop(structure(c(list(message = message, call = NULL), fields), class = classes))
}

# A note that could change what a reader concludes is a warning. One that only says what was done is a message.
signal_note <- function(note) {
  if (note$severity == "warning") {
    warning(warningCondition(note$message, code = note$code, class = "ceteris_warning"))
  } else {
    condition <- list(message = paste0(note$message, "\n"), call = NULL, code = note$code)
    message(structure(condition, class = c("ceteris_note", "message", "condition")))
  }
}

# One line that shows a person how far work has come once it has lasted a second.
progress_bar <- function() {
  started <- proc.time()[["elapsed"]]
  drawn <- 0
  show <- function(progress) {
    watched <- interactive() || isatty(stderr())
    if (watched && !is.null(progress$total) && proc.time()[["elapsed"]] - started >= 1) {
      filled <- floor(30 * progress$done / progress$total)
      bar <- paste0(strrep("#", filled), strrep(".", 30 - filled))
      line <- sprintf("%s [%s] %d of %d", progress$stage, bar, progress$done, progress$total)
      drawn <<- max(drawn, nchar(line))
      cat("\r", formatC(line, width = -drawn), sep = "", file = stderr())
    }
  }
  wipe <- function() {
    if (drawn > 0) cat("\r", strrep(" ", drawn), "\r", sep = "", file = stderr())
    drawn <<- 0
  }
  list(show = show, wipe = wipe)
}
